"""Closed-form covers, written with the combinators so that each reads as its proof.

Levels with an empty side are dropped, so the stated depths are upper bounds.
lg is the base-2 logarithm, rounded up.
"""

from bicliques.covers import symbolic
from bicliques.covers.general import stars
from bicliques.covers.grids import (
    chromatic,
    multilinear,
    nine_stencil,
    simplex_grid,
    six_stencil,
)
from bicliques.covers.paths import chain, cycle, gray_code
from bicliques.covers.trees import junction_tree
from bicliques.covers.windows import sosk_bisection, sosk_blocks, sosk_halves

__all__ = [
    "chain",
    "chromatic",
    "cycle",
    "gray_code",
    "junction_tree",
    "multilinear",
    "nine_stencil",
    "simplex_grid",
    "six_stencil",
    "sosk_bisection",
    "sosk_blocks",
    "sosk_halves",
    "stars",
    "symbolic",
]
