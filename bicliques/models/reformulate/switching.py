"""Rows that switch a model's own variables off, with no new continuous variable."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bicliques.constraints.lines import sosk
from bicliques.core import words
from bicliques.formulations.template import Purpose, Template
from bicliques.linear.arrays import Floats, Signs
from bicliques.linear.draft import DraftRow, Slot, Terms, minus
from bicliques.linear.guards import SAFE, zero_unless
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import EQ, GE, LE, LinearSystem
from bicliques.models.program.drafts import PatternDraft
from bicliques.models.program.network import Steps
from bicliques.models.program.patterns import Batch, Pattern
from bicliques.search.find import find_cover

_UNLIKE = 1e3  # the most by which the coefficients of a row differ


class MemberRanges(NamedTuple):
    """Each lies between `lower` and `upper`. Within one of the `groups`, the members
    are not negative, and their shares of their upper bounds sum to at most 1."""

    lower: Floats
    upper: Floats
    groups: Sequence[int]


def of_levels(sides: Signs, members: MemberRanges) -> PatternDraft:
    """A binary for each level. A side is zero unless its binary lets it be more:

    sum(x[v] / upper[v] for v in a group and in A) <= z,  and for B <= switch - z
    """
    draft = PatternDraft.blank(sides.shape[1])
    lower, upper = members.lower.tolist(), members.upper.tolist()
    binaries = []
    for level in sides:
        binaries.append(z := draft.column("z", 1, integer=True))
        for side, on in _switches_of_sides(draft, z).items():
            grouped: dict[int, list[int]] = {}
            for v in np.flatnonzero(level == side).tolist():
                grouped.setdefault(members.groups[v], []).append(v)
            for group in grouped.values():
                _switch_group(draft, on, group, min(0, lower[group[0]]), upper)
    draft.binaries = binaries
    return draft


def _switches_of_sides(draft: PatternDraft, z: int) -> dict[int, Terms]:
    """What is 1 while each side of a level may be positive."""
    return {words.A: {z: 1}, words.B: {draft.switch: 1, z: -1}}


def _switch_group(
    draft: PatternDraft, on: Terms, group: list[int], least: float, upper: list[float]
) -> None:
    most = max(0, *(upper[v] for v in group))
    shares: Terms = {
        Slot(v): most / max(upper[v], most / _UNLIKE) if most else 1 for v in group
    }
    if max(-least, most) > SAFE:
        zero_unless(draft, on, shares, least, most)
    if most <= SAFE:
        draft.row(minus(shares, most, on), LE)
    if -SAFE <= least < 0:
        draft.row(minus(shares, least, on), GE)


def within_total(n: int, k: int, size: float) -> PatternDraft:
    """SOSk on n members that sum to at most `size`."""
    members = MemberRanges(np.zeros(n), np.full(n, size), [0] * n)
    return of_levels(find_cover(sosk(n, k)).sides, members)


def of_wide_weights(k: int, size: float, factors: Floats) -> PatternDraft:
    """`within_total`, for members that the model multiplies by these factors. Each side
    of a level gets a guard on those of its products that could be large."""
    n, is_large = len(factors), factors * size > SAFE
    draft = within_total(n, k, size)
    for z, level in zip(draft.binaries, find_cover(sosk(n, k)).sides, strict=True):
        for side, on in _switches_of_sides(draft, z).items():
            if large := np.flatnonzero(is_large & (level == side)).tolist():
                products: Terms = {Slot(v): factors[v] for v in large}
                zero_unless(draft, on, products, 0, size * factors[large].max())
    return draft


def at_most_one(count: int) -> PatternDraft:
    """SOS1 on binaries needs no others."""
    draft = PatternDraft.blank(count)
    draft.rows.append(DraftRow({Slot(v): 1 for v in range(count)}, LE, 1))
    return draft


def between(lower: float, upper: float) -> PatternDraft:
    draft, ends = PatternDraft.blank(1), ((GE, lower), (LE, upper))
    draft.rows += [DraftRow({Slot(0): 1}, *end) for end in ends if abs(end[1]) < np.inf]
    return draft


def as_weights(template: Template, size: float) -> Batch:
    """The members are `size` times the template's weights."""
    n, width = len(template.weights), template.system.width
    if template.has_weight_columns:
        return _in_place_of_weights(template, size)
    switch = singles(np.full(n, width + n), template.base).without_zeros()
    ties = singles(width + np.arange(n)).beside(
        template.weights.beside(switch).scale(-size)
    )
    pattern = Pattern.of(template, 0, n, ties, np.full(n, EQ, np.int8))
    return pattern.batch([0], ties.values[None])


def _in_place_of_weights(template: Template, size: float) -> Batch:
    """Without the row that sums them, which the model has already."""
    own, n = template.system, len(template.weights)
    width, rest = (
        own.width - n,
        np.flatnonzero(template.purposes != Purpose.WEIGHTS_SUM),
    )
    given = own.rows.take(rest)
    is_weight = given.columns < n
    place = np.where(is_weight, width + given.columns, given.columns - n)
    rows = Sparse(given.starts, place, given.values * np.where(is_weight, 1, size))
    switch = singles(np.full(len(rest), width + n), -size * own.rhs[rest])
    rows = rows.beside(switch.without_zeros())
    ends = own.lower[n:], own.upper[n:], own.integer[n:]
    system = LinearSystem(*ends, rows, own.senses[rest], np.zeros(len(rest)))
    nothing, binaries = Sparse.of([], []), np.flatnonzero(system.integer)
    symbols = template.symbols[n:]
    pattern = Pattern(system, rows.values, symbols, nothing, np.zeros(0), binaries)
    return pattern.batch([0], np.zeros((1, 0)))


def by_pieces(template: Template, size: float, steps: Sequence[Steps]) -> PatternDraft:
    """`multiple_choice`, with each row of `steps` said again in its columns. Past the
    members come the other column of each of those rows, and then the switch."""
    n, batch = len(template.weights), as_weights(template, size)
    draft = PatternDraft.of(batch.pattern, batch.values[0], n + len(steps))
    moved: dict[int | Slot, int | Slot] = {Slot(n): draft.switch}
    draft.rows = [
        row._replace(terms={moved.get(j, j): c for j, c in row.terms.items()})
        for row in draft.rows
    ]
    by_column = template.weights.transpose(template.system.width)
    for x, (rest, factors, ends) in enumerate(steps, n):
        whole = (ends[1][0][0], ends[0][0][1]), enumerate(by_column @ factors)
        each = ((limits, zip(draft.binaries, c, strict=True)) for limits, c in ends)
        for (least, most), pairs in (whole, *each):
            terms: Terms = {Slot(x): rest.values[0], **{j: size * c for j, c in pairs}}
            signs = [(EQ, most)] if least == most else [(GE, least), (LE, most)]
            draft.rows += [
                DraftRow(terms, *sign) for sign in signs if abs(sign[1]) < np.inf
            ]
    return draft
