"""What a proof and a saved file need to know about each closed form."""

import operator
from collections.abc import Callable
from math import prod
from typing import NamedTuple

from bicliques.core.terms import CLOSED_FORM, Term


class Entry(NamedTuple):
    """LaTeX calls it by this `word`. `least_nodes` is as for a `Lemma`."""

    word: str
    description: str
    least_nodes: Callable[..., int] = lambda first, *_, **__: first


def grid_nodes(*sizes: int, **_: object) -> int:
    return prod(map(operator.index, sizes))


CATALOGUE = {
    "stars": Entry("Stars", "the stars of Proposition 4"),
    "gray_code": Entry("Gray", "the Gray code of Proposition 5"),
    "binary_code": Entry("Binary", "the binary digits of each node"),
    "k1": Entry("K1", "the product of Gray codes, with two levels of diagonals"),
    "cycle": Entry("Cycle", "a Gray code bent into a cycle"),
    "chain": Entry("Chain", "a Gray code on the alternatives of a chain"),
    "junction_tree": Entry("Tree", "the cover from halving a junction tree"),
    "multilinear": Entry(
        "Cells", "the product of Gray codes of Corollary 3", grid_nodes
    ),
    "simplex_grid": Entry(
        "SimplexGrid",
        "the product of Gray codes, with each plane's diagonals",
        grid_nodes,
    ),
    "sosk_halves": Entry(
        "Halves", "the cover of Section 8.4 in half as many levels as nodes"
    ),
    "sosk_blocks": Entry("Blocks", "the blocks and stuck stars of Theorem 5"),
    "sosk_bisection": Entry("Bisection", "the cover from bisecting the windows"),
    "nine_stencil": Entry("NineStencil", "the nine-stencil of Theorem 4"),
    "six_stencil": Entry("SixStencil", "the six-stencil of arXiv 1708.00050"),
    "chromatic": Entry("Chromatic", "the colouring of Theorem 7"),
    "union_jack": Entry("UnionJack", "the colouring of Theorem 7"),
}


def entry_of(term: Term) -> Entry:
    name = term.lemma.removeprefix(CLOSED_FORM)
    return CATALOGUE.get(name, Entry(name.title().replace("_", ""), "a closed form"))
