"""What `method="auto"` means. docs/methods.md gives the rule and its measurements."""

from itertools import islice, pairwise
from math import isnan, nan
from typing import Literal, TypeAlias

from bicliques.constraints.grids import Grid
from bicliques.constraints.recognise import as_grid
from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Lattice, PartlyCovered, Windows
from bicliques.core.limits import LIMITS
from bicliques.formulations.method import Method
from bicliques.formulations.methods import cardinality, disaggregated_log, incremental
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.union import PolytopeUnion
from bicliques.search.grids import SMALL_LATTICE
from bicliques.search.structure import as_windows

# All that the rule asks about a thing, besides its alternatives. An "s_shaped" function
# changes once between convex and concave, and a "wavy" one more often.
Form: TypeAlias = Literal[
    "bare", "region", "with_jumps", "convex_or_concave", "s_shaped", "wavy"
]

_MOST_ONE_BEND = 32  # segments that get a binary each
_MOST_WITH_JUMPS = 64
_MOST_ZIGZAG = 1024
_STRAIGHT = 1e-9  # a change of slope, as a share of it


def form_of(thing: Disjunction | PolytopeUnion, d: Disjunction) -> Form:
    """`d` has the alternatives that are left once a sense has merged some."""
    if isinstance(thing, Disjunction):
        return "bare"
    if not isinstance(thing, PiecewiseLinear) or thing.inputs > 1:
        return "region"
    if not isinstance(d.family, Windows):
        return "wavy" if d.family.widest > 2 else "with_jumps"
    if d.family.k != 2 or not 3 <= d.count <= _MOST_ZIGZAG:
        return "wavy"
    return _curvature(thing.points[:, 0].tolist(), thing.points[:, -1].tolist())


def _curvature(xs: list[float], ys: list[float]) -> Form:
    """In plain Python, since a wavy function shows itself within a few points."""
    slopes = (
        (d - c) / (b - a or nan)
        for (a, c), (b, d) in pairwise(zip(xs, ys, strict=True))
    )
    level, turns, last = abs(ys[0] / (xs[-1] - xs[0] or nan)), 0, None
    for before, after in pairwise(slopes):
        if abs(after - before) <= _STRAIGHT * (abs(before) + level):
            continue
        if last != (after > before):  # it starts to bend, or bends the other way
            turns, last = turns + 1, after > before
        if turns > 2 or isnan(after - before):  # NaN stands for a symbol
            return "wavy"
    return "s_shaped" if turns == 2 else "convex_or_concave"


def method_for(d: Disjunction, form: Form) -> str:
    if form == "convex_or_concave" and d.count <= _MOST_ONE_BEND:
        return "multiple_choice"
    if form in ("convex_or_concave", "s_shaped"):
        return "zigzag"
    if form == "with_jumps" and 3 <= d.count <= _MOST_WITH_JUMPS:
        return "multiple_choice"
    searchable = len(d.nodes) <= LIMITS["search"]
    if not d.is_pairwise:
        if cardinality.applies(d):
            return "cardinality"
        if isinstance(d.family, Lattice) and len(d.nodes) > SMALL_LATTICE:
            return "disaggregated_log"  # its closed form is too deep to pay
        few = next(islice(d.family.large_sets(), len(d.nodes), None), None) is None
        return (
            "multiway"
            if form == "region" and searchable and few
            else "disaggregated_log"
        )
    closed = isinstance(d, Grid) or (
        isinstance(d.family, PartlyCovered) and d.family.pairwise
    )
    if searchable or closed or _is_lattice(d) or as_windows(d.family):
        return "biclique"
    return "biclique" if incremental.applies(d) else "disaggregated_log"


def _is_lattice(d: Disjunction) -> bool:
    return isinstance(d.family, Lattice) and as_grid(d) is not None


def method_on_variables(d: Disjunction) -> Method | None:
    """On a user's own variables, wide windows are better with a weight for each."""
    wide = isinstance(d.family, Windows) and d.family.k > 2 and d.count > 1
    return disaggregated_log.METHOD if wide else None
