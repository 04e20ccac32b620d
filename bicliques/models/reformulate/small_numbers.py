"""Numbers so small that HiGHS would drop them, or that its tolerances would swamp.

Their row is multiplied by a power of two, which changes no digit. If that cannot save
every number that matters, the model is refused.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bicliques.core import highs
from bicliques.core.errors import InvalidInput
from bicliques.linear.arrays import Flags, Floats, Ints
from bicliques.linear.model import Objective
from bicliques.linear.sparse import Sparse
from bicliques.models.reformulate.implied_bounds import ImpliedBounds

_TOLERANCE = 1e-6  # HiGHS's, on a row and on the objective
_NOISE = 1e-13  # a coefficient that is taken for rounding, on a column with no bound
_SMALL = 1e-4  # a row with no larger coefficient is scaled, and a tiny one up to this
_SMALL_COST = 1e-2  # likewise for a tiny cost, which the simplex method perturbs
_ROOM_IN_A_ROW = 1e8  # past it, rounding would use up the tolerance
_ROOM_FOR_COSTS = 1e12


class Rows(NamedTuple):
    """`least <= terms @ x <= most`."""

    terms: Sparse
    least: Floats
    most: Floats


def scaled_up(
    rows: Rows,
    bounds: ImpliedBounds,
    owner: Callable[[int], str],
    has_integers: bool = True,
) -> Rows:
    """The same rows, with only coefficients that HiGHS keeps. `owner` has the words
    for a row, and `has_integers` is about the whole model."""
    terms, count = rows.terms.without_zeros(), len(rows.terms)
    at, sizes = terms.rows, abs(terms.values)
    largest = _greatest(at, sizes, count)
    # Among integers, presolve divides a row by its largest continuous coefficient, and
    # drops what is then tiny. No scaling prevents that.
    is_divisor = has_integers & ~bounds.matrix.integer[terms.columns]
    divisors = _greatest(at, sizes * is_divisor, count)[at]
    is_tiny, is_dwarfed = sizes <= highs.DROPPED, sizes <= highs.DROPPED * divisors
    if not (is_tiny | is_dwarfed | (largest[at] < _SMALL)).any():
        return rows

    limits = np.nan_to_num(np.minimum(abs(rows.least), abs(rows.most)), posinf=0)
    extents = np.maximum(largest, limits)[at]
    units = np.where(is_dwarfed & ~is_tiny, divisors, extents.clip(max=1))
    sharing = np.bincount(at, is_tiny).clip(1)[at]  # terms that may be dropped together
    matters = _matters(sizes / units, _reach(bounds, terms.columns) * sharing)

    wanted = np.maximum(
        np.where(largest[at] < _SMALL, 1 / largest[at], 1),
        np.where(is_tiny, _SMALL / sizes, 1),
    )
    allowed = np.minimum(wanted, _ROOM_IN_A_ROW / extents)
    factors = 2.0 ** _exponents(_greatest(at, allowed * matters, count))
    is_lost = is_dwarfed | (is_tiny & (sizes * factors[at] < _SMALL / 4))
    for e in np.flatnonzero(is_lost & matters)[:1]:
        name = bounds.matrix.name(terms.columns[e])
        raise _too_small(terms.values[e], name, owner(at[e]))
    terms = terms.scale(factors)
    kept = terms.where(abs(terms.values) > highs.DROPPED)
    return Rows(kept, rows.least * factors, rows.most * factors)


def objective_exponent(objective: Objective, bounds: ImpliedBounds) -> int:
    """HiGHS must count the objective times 2 to this power, or it would overlook a
    small cost on a wide column. That is an option, and so comes too late for a product
    that it drops."""
    linear, name = np.flatnonzero(objective.costs), bounds.matrix.name
    squares = {pair: c for pair, c in objective.squares.items() if c}
    values = np.append(objective.costs[linear], list(squares.values()))
    sizes = abs(values)
    if sizes.min(initial=1) >= _SMALL:
        return 0

    products = _reach(bounds, np.array(list(squares), int).reshape(-1, 2))
    products[(products == 0).any(axis=1)] = 0  # even if the other has no bound
    reach = np.append(_reach(bounds, linear), products.prod(axis=1))
    largest, is_small = sizes.max(), sizes < _TOLERANCE
    matters = _matters(sizes / min(1, largest), reach * max(1, is_small.sum()))
    wanted = max(
        1 / largest if largest < _SMALL else 1,
        _SMALL_COST / sizes[is_small & matters].min(initial=1),
    )
    exponent = int(_exponents(min(wanted, _ROOM_FOR_COSTS / largest)))
    is_lost = sizes * 2.0**exponent < _TOLERANCE
    is_lost[len(linear) :] |= sizes[len(linear) :] <= highs.DROPPED
    for e in np.flatnonzero(is_lost & matters)[:1]:
        columns = [*zip(linear), *squares][e]
        raise _too_small(values[e], " * ".join(map(name, columns)), "the objective")
    return exponent


def _matters(sizes: Floats, reach: Floats) -> Flags:
    """Can such a coefficient, times a number of this size, pass the tolerance?"""
    return np.where(np.isinf(reach), sizes > _NOISE, sizes * reach > _TOLERANCE)


def _reach(bounds: ImpliedBounds, columns: Ints) -> Floats:
    lower, upper = bounds.implied
    return np.maximum(abs(lower[columns]), abs(upper[columns]))


def _greatest(rows: Ints, sizes: Floats, count: int) -> Floats:
    """For each row, the greatest of the sizes that are in it, or 0."""
    found = np.zeros(count)
    np.maximum.at(found, rows, sizes)
    return found


def _exponents(factors: Floats | float) -> Floats:
    """Those of the nearest powers of two, but none that would scale down."""
    return np.asarray(np.log2(np.maximum(factors, 1)).round())


def _too_small(value: float, term: str, owner: str) -> InvalidInput:
    return InvalidInput(
        f"the coefficient {value:g} of {term}, in {owner}, is so small that HiGHS "
        "would lose it beside the others, and it can matter; use larger units for that "
        "variable, or give it tighter bounds, or delete the term if it is noise"
    )
