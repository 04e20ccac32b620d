"""Rows that switch a model's own variables off, with no new continuous variable."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from bicliques.core import words
from bicliques.formulations.template import Purpose, Template
from bicliques.linear.arrays import Floats, Signs
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import EQ, GE, LE, LinearSystem
from bicliques.models.program import scale
from bicliques.models.program.ladders import Draft, DraftRow, Slot, Terms, scaled
from bicliques.models.program.network import Steps
from bicliques.models.program.patterns import Batch, Pattern
from bicliques.models.program.sets import Indicator

_UNLIKE = 1e3  # the most by which the coefficients of a row differ


class MemberRanges(NamedTuple):
    """Each lies between `lower` and `upper`. Within one of the `groups`, the members
    are not negative, and their shares of their upper bounds sum to at most 1."""

    lower: Floats
    upper: Floats
    groups: Sequence[int]


def blank(arity: int) -> Draft:
    return Draft(arity, Sparse.of([], []), np.zeros(0))


def of_levels(sides: Signs, members: MemberRanges) -> Draft:
    """A binary for each level. A side is zero unless its binary lets it be more:

    sum(x[v] / upper[v] for v in a group and in A) <= z,  and for B <= switch - z
    """
    draft, switch = blank(sides.shape[1]), Slot(sides.shape[1])
    lower, upper = members.lower.tolist(), members.upper.tolist()
    for level in sides:
        z = draft.column("z", 1, integer=True)
        feet: dict[int, Terms] = {words.A: {z: 1}, words.B: {switch: 1, z: -1}}
        for side, foot in feet.items():
            grouped: dict[int, list[int]] = {}
            for v in (nodes := np.flatnonzero(level == side).tolist()):
                grouped.setdefault(members.groups[v], []).append(v)
            caps = [_shares(group, upper) for group in grouped.values()]
            caps += [
                DraftRow({Slot(v): 1}, GE, lower[v]) for v in nodes if lower[v] < 0
            ]
            _capped(draft, foot, caps)
    draft.binaries = [
        j for j, column in enumerate(draft.columns) if column.symbol == "z"
    ]
    return draft


def _shares(group: list[int], upper: list[float]) -> DraftRow:
    size = max(0, *(upper[v] for v in group))
    terms: Terms = {
        Slot(v): size / max(upper[v], size / _UNLIKE) if size else 1 for v in group
    }
    return DraftRow(terms, LE, size)


def _capped(
    draft: Draft, foot: Terms, caps: Iterable[DraftRow], plus: float = 0
) -> None:
    """Each row, with its right side times `foot + plus`, which is 0 or 1."""
    rows = list(caps)
    most = max(abs(row.rhs) for row in rows)
    top = draft.ladder(foot, most, plus) if most > scale.ONE_INPUT else None
    for terms, sense, size in rows:
        if top and abs(size) > scale.ONE_INPUT:
            draft.rows.append(top.caps(terms, sense, size))
        else:
            draft.rows.append(DraftRow(terms | scaled(foot, -size), sense, size * plus))


def at_most_one(count: int) -> Draft:
    """SOS1 on binaries needs no others."""
    draft = blank(count)
    draft.rows.append(DraftRow({Slot(v): 1 for v in range(count)}, LE, 1))
    return draft


def between(lower: float, upper: float) -> Draft:
    draft, ends = blank(1), ((GE, lower), (LE, upper))
    draft.rows += [DraftRow({Slot(0): 1}, *end) for end in ends if abs(end[1]) < np.inf]
    return draft


def of_indicator(one: Indicator, excess: dict[int, float]) -> Draft:
    """The terms pass an end by at most its `excess`, and only while the switch does not
    have its value. The operands are the terms' columns, and then the switch."""
    draft, z = blank(len(one.terms) + 1), Slot(len(one.terms))
    terms: Terms = {Slot(v): c for v, (_, c) in enumerate(one.terms)}
    for sense, room in excess.items():
        moved = terms | {Slot(draft.arity): -(one.most if sense == LE else one.least)}
        cap = DraftRow(moved, sense, -sense * max(0, room))
        _capped(draft, {z: -1 if one.value else 1}, [cap], plus=one.value)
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


def by_pieces(template: Template, size: float, steps: Sequence[Steps]) -> Draft:
    """`multiple_choice`, with each row of `steps` said again in its columns. Past the
    members come the other column of each of those rows, and then the switch."""
    n, batch = len(template.weights), as_weights(template, size)
    draft = Draft.of(batch.pattern, batch.values[0], n + len(steps))
    moved: dict[int | Slot, int | Slot] = {Slot(n): Slot(draft.arity)}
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
