"""What `method="auto"` means. docs/methods.md gives the rule and its measurements."""

from itertools import islice
from typing import Literal, TypeAlias

import numpy as np

from bicliques.constraints import Grid, as_grid
from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Begun, Lattice, Windows
from bicliques.core.limits import LIMITS
from bicliques.formulations.methods import cardinality, incremental
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.union import PolytopeUnion
from bicliques.search.structure import as_windows

# All that the rule asks about a thing, besides its alternatives. A "bowed" function is
# convex or concave, and an "s_shaped" one changes from one to the other once.
Form: TypeAlias = Literal["bare", "region", "broken", "bowed", "s_shaped", "wavy"]

_MOST_BOWED = 32  # segments that get a binary each
_MOST_BROKEN = 64
_MOST_ZIGZAG = 1024
_STRAIGHT = 1e-9  # a change of slope, as a share of the steepest


def form_of(thing: Disjunction | PolytopeUnion, d: Disjunction) -> Form:
    """`d` has the alternatives that are left once a sense has merged some."""
    if isinstance(thing, Disjunction):
        return "bare"
    if not isinstance(thing, PiecewiseLinear) or thing.inputs > 1:
        return "region"
    if not isinstance(d.family, Windows):
        return "wavy" if d.family.widest > 2 else "broken"
    if d.family.k != 2 or not 3 <= d.count <= _MOST_ZIGZAG:
        return "wavy"
    steps = thing.points[1:] - thing.points[:-1]
    slopes = steps[:, -1] / steps[:, 0]
    bends = slopes[1:] - slopes[:-1]
    if (noise := _STRAIGHT * abs(slopes).max()) != noise:  # it has symbols
        return "wavy"
    upward = bends[abs(bends) > noise] > 0
    changes = np.count_nonzero(upward[1:] != upward[:-1])
    return "bowed" if not changes else "s_shaped" if changes == 1 else "wavy"


def method_for(d: Disjunction, form: Form) -> str:
    if form == "bowed" and d.count <= _MOST_BOWED:
        return "bisected_choice" if d.count > 4 else "multiple_choice"
    if form in ("bowed", "s_shaped"):
        return "zigzag"
    if form == "broken" and 3 <= d.count <= _MOST_BROKEN:
        return "multiple_choice"
    searchable = len(d.nodes) <= LIMITS["search"]
    if not d.is_pairwise:
        if cardinality.applies(d):
            return "cardinality"
        few = next(islice(d.family.large_sets(), len(d.nodes), None), None) is None
        return (
            "multiway"
            if form == "region" and searchable and few
            else "disaggregated_log"
        )
    closed = isinstance(d, Grid) or (isinstance(d.family, Begun) and d.family.pairwise)
    if searchable or closed or _is_lattice(d) or as_windows(d.family):
        return "biclique"
    return "biclique" if incremental.applies(d) else "disaggregated_log"


def _is_lattice(d: Disjunction) -> bool:
    return isinstance(d.family, Lattice) and as_grid(d) is not None


def is_by_windows(d: Disjunction) -> bool:
    """On a user's own variables, is a weight for each alternative the better model?"""
    return isinstance(d.family, Windows) and d.family.k > 2 and d.count > 1
