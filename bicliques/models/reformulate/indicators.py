"""An indicator as rows: its terms pass an end only while its switch lets them."""

from math import inf

import numpy as np

from bicliques.linear.draft import Slot, Terms, minus, scaled
from bicliques.linear.guards import LARGEST, SAFE, not_positive_unless, zero_unless
from bicliques.linear.model import Matrix
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import GE, LE
from bicliques.models.program.drafts import PatternDraft
from bicliques.models.program.sets import Indicator
from bicliques.models.program.variable_bounds import too_wide
from bicliques.models.reformulate.implied_bounds import ImpliedBounds, tidy
from bicliques.models.reformulate.small_numbers import Rows, scaled_up


def with_big_m(
    given: Indicator, bounds: ImpliedBounds
) -> tuple[Indicator, dict[int, float]]:
    """The same constraint, in the form that `rows` takes; and for the sense of each
    finite end, how far the terms could pass it."""
    owner = given.owner or f"the indicator {given.name}"
    one, big_m = _simplified(given, bounds, owner), {}
    for sense, end in (LE, one.most), (GE, one.least):
        if abs(end) < inf:
            most = bounds.greatest([(j, -sense * c) for j, c in one.terms], owner)
            big_m[sense] = max(0, tidy(most + sense * end, abs(most) + abs(end)))
    if (size := max(big_m.values(), default=0)) > LARGEST:
        raise too_wide(f"the row of {owner}", size)
    if size > SAFE and _is_an_equation(one, bounds.matrix):
        end = one.most if LE in big_m else one.least
        return one._replace(least=end, most=end), {LE: 0, GE: 0} | big_m
    return one, big_m


def _simplified(one: Indicator, bounds: ImpliedBounds, owner: str) -> Indicator:
    """With the switch's value in place of its own term, and no number too small."""
    own = sum(c for j, c in one.terms if j == one.switch) * one.value
    terms = [(j, c) for j, c in one.terms if j != one.switch]
    row = Sparse.of([len(terms)], [j for j, _ in terms], [c for _, c in terms])
    ends = np.array([[one.least - own], [one.most - own]])
    row, least, most = scaled_up(Rows(row, *ends), bounds, lambda _: owner)
    return one._replace(terms=row.terms(0), least=least[0], most=most[0])


def _is_an_equation(one: Indicator, matrix: Matrix) -> bool:
    """Do the declared bounds make its inequality one, as for x <= 0? An equation has a
    shorter guard."""
    ends = [
        sorted([c * matrix.lower[j], c * matrix.upper[j]]) for j, c in one.terms if c
    ]
    least, most = sum(low for low, _ in ends), sum(high for _, high in ends)
    return (one.least, one.most) in ((-inf, least), (most, inf))


def rows(one: Indicator, big_m: dict[int, float]) -> PatternDraft:
    """The operands are the terms' columns, then the switch, and then the number 1."""
    draft = PatternDraft.blank(len(one.terms) + 1)
    z, always = Slot(len(one.terms)), draft.switch
    terms: Terms = {Slot(v): c for v, (_, c) in enumerate(one.terms)}
    is_free: Terms = {always: 1, z: -1} if one.value else {z: 1}
    if one.least == one.most and max(big_m.values()) > SAFE:
        zero_unless(draft, is_free, terms | {always: -one.most}, -big_m[GE], big_m[LE])
        return draft
    for sense, size in big_m.items():
        past = terms | {always: -(one.most if sense == LE else one.least)}
        if size > SAFE:
            not_positive_unless(draft, is_free, scaled(past, -sense), size)
        else:
            draft.row(minus(past, -sense * size, is_free), sense)
    return draft
