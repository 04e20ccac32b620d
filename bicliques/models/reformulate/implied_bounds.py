"""Bounds that a model implies and does not declare. Each errs on the wide side."""

from collections.abc import Callable, Iterable
from decimal import ROUND_CEILING, Decimal, localcontext
from functools import cached_property
from typing import Any

import numpy as np

from bicliques.core import highs
from bicliques.core.errors import InvalidInput
from bicliques.linear.arrays import Floats, Ints
from bicliques.linear.model import Matrix
from bicliques.linear.sparse import Sparse, singles

_ROUNDS = 20
ROUNDING = 1e-12  # of a sum, as a share of the sizes of its terms
_SOLVED = 1e-3  # of a linear program's optimum, far past its tolerances

Terms = list[tuple[int, float]]


def at_most(matrix: Matrix) -> tuple[Sparse, Floats]:
    """Its rows in the one form `rows @ x <= limits`."""
    above, below = np.isfinite(matrix.most), np.isfinite(matrix.least)
    some = (matrix.rows.take(np.flatnonzero(x)) for x in (above, below))
    rows = Sparse.stack([next(some), next(some).scale(-1)]).without_zeros()
    return rows, np.append(matrix.most[above], -matrix.least[below])


def ordinary(matrix: Matrix) -> Matrix:
    """Without the rows that HiGHS would not take as they are."""
    sizes, is_kept = abs(matrix.rows.values), np.ones(len(matrix.rows), bool)
    is_odd = (sizes <= highs.DROPPED) | (sizes >= 1 / highs.DROPPED)
    is_kept[matrix.rows.rows[is_odd]] = False
    return matrix.keeping(np.flatnonzero(is_kept))


def propagated(matrix: Matrix) -> tuple[Floats, Floats]:
    """Each row bounds each of its columns by the bounds of the others."""
    rows, limits = at_most(matrix)
    i, j, c, rising = rows.rows, rows.columns, rows.values, rows.values > 0
    lower, upper = matrix.lower.copy(), matrix.upper.copy()
    for _ in range(_ROUNDS):
        least = c * np.where(rising, lower[j], upper[j])
        endless = np.isinf(least)
        least[endless] = 0
        total, size, gaps = (
            np.bincount(i, x, len(rows)) for x in (least, abs(least), endless)
        )
        room = (limits - total + ROUNDING * (size + abs(limits)))[i] + least
        end = np.where(gaps[i] > endless, np.inf, room) / c
        end = np.where(
            matrix.integer[j], np.sign(c) * np.floor(np.sign(c) * end + 1e-6), end
        )
        before = lower.copy(), upper.copy()
        np.minimum.at(upper, j[rising], end[rising])
        np.maximum.at(lower, j[~rising], end[~rising])
        crossed = lower > upper  # the model is infeasible, and any bounds will do
        lower[crossed], upper[crossed] = (x[crossed] for x in before)
        if all(map(_are_alike, before, (lower, upper))):
            break
    return lower, upper


def tidy(most: float, size: float = 0) -> float:
    """An upper bound with four digits. A coefficient such as 10.00000000001, on an
    integer, misleads presolve. So what was added against the rounding of numbers of
    this `size` is taken off again, and any more is rounded up."""
    slack = 10 * ROUNDING * max(abs(most), size)
    if abs(most) <= slack:
        return 0.0
    with localcontext(prec=4, rounding=ROUND_CEILING):
        return float(+Decimal(most - slack))


def _are_alike(before: Floats, after: Floats) -> bool:
    return bool(np.allclose(before, after, rtol=1e-2, atol=1e-9))


class ImpliedBounds:
    """`lower` and `upper` begin as declared. Whatever is asked for is filled in: from
    the rows, then from the relaxation, and last as the `assumed` size."""

    def __init__(self, matrix: Matrix, assumed: float | None):
        self.matrix, self.assumed = matrix, assumed
        self.lower, self.upper = matrix.lower.copy(), matrix.upper.copy()
        self.by_assumption: set[int] = set()
        self.ray: Floats | None = None  # along which the relaxation has no end

    @property
    def derived(self) -> int:
        moved = (self.lower != self.matrix.lower) | (self.upper != self.matrix.upper)
        return int(moved.sum()) - len(self.by_assumption)

    @cached_property
    def implied(self) -> tuple[Floats, Floats]:
        return propagated(self.matrix)

    def best(self, j: int) -> tuple[float, float]:
        lower, upper = self.implied
        return max(lower[j], self.lower[j]), min(upper[j], self.upper[j])

    def tidied(self, columns: Ints) -> tuple[Floats, Floats]:
        """Their bounds, with each that was derived made `tidy`."""
        lower, upper = self.lower[columns], self.upper[columns]
        for way, own, declared in (
            (-1, lower, self.matrix.lower),
            (1, upper, self.matrix.upper),
        ):
            for v in np.flatnonzero(own != declared[columns]).tolist():
                if columns[v] not in self.by_assumption:
                    own[v] = way * min(tidy(way * own[v]), way * declared[columns[v]])
        return lower, upper

    def tighten(
        self, columns: Ints, past: float, ways: Iterable[int] = (-1, 1)
    ) -> None:
        """By the rows, for the ends that are further out than `past`."""
        for way in ways:
            own = self.upper if way > 0 else self.lower
            if len(far := columns[way * own[columns] > past]):
                own[far] = way * np.minimum(
                    way * own[far], way * self.implied[way > 0][far]
                )

    def require(
        self, columns: Ints, owner: Callable[[int], str], rivals: Callable[[int], Ints]
    ) -> None:
        """Make both bounds of each finite. It is 0 unless all its `rivals` are."""
        for way, own in (-1, self.lower), (1, self.upper):
            for j in columns[np.isinf(own[columns])].tolist():
                if (most := self._solved([(j, way)])) == np.inf:
                    most = max(0, self._solved([(j, way)], rivals(j)))
                own[j] = way * most
                if most == np.inf:
                    self._assume(j, way, owner(j))

    def greatest(self, terms: Terms, owner: str) -> float:
        """A finite number that a sum of terms does not pass."""

        def by_bounds() -> float:
            each = [c * (self.upper if c > 0 else self.lower)[j] for j, c in terms]
            return float(sum(each) + ROUNDING * sum(map(abs, each)))

        self.tighten(np.array([j for j, _ in terms], int), -np.inf)
        if (most := by_bounds()) == np.inf and (most := self._solved(terms)) == np.inf:
            for j, c in terms:
                own, way = (self.upper, 1) if c > 0 else (self.lower, -1)
                if np.isinf(own[j]):
                    own[j] = way * self._solved([(j, way)])
                if np.isinf(own[j]):
                    self._assume(j, way, owner)
            most = by_bounds()
        return most

    def _assume(self, j: int, way: int, owner: str) -> None:
        name, end = self.matrix.name(j), "upper" if way > 0 else "lower"
        if self.assumed is None and j not in self.matrix.fixed:
            raise InvalidInput(
                f"{name}, in {owner}, has no {end} bound, and the rows imply none; "
                "declare one, or give a size as bound= (--bound on the command line)"
            )
        size = max(self.assumed or 0, way * self.matrix.fixed.get(j, 0))
        (self.upper if way > 0 else self.lower)[j] = way * size
        self.by_assumption.add(j)
        if self.lower[j] > self.upper[j]:
            raise InvalidInput(f"bound={size:g} leaves {name} no value")

    @cached_property
    def _relaxation(self) -> Any:
        model = _linear_program(ordinary(self.matrix))
        highs.set_options(model, presolve="off")  # so that each starts from the last
        return model

    def _solved(self, terms: Terms, zeros: Ints | None = None) -> float:
        """The most that the relaxation allows, with some columns at 0."""
        if self.ray is not None and (zeros is None or not self.ray[zeros].any()):
            gains = [c * self.ray[j] for j, c in terms]
            if sum(gains) > 1e-6 * sum(map(abs, gains)):
                return np.inf
        model, matrix = self._relaxation, self.matrix
        columns = np.array([j for j, _ in terms], int)
        costs = -np.array([c for _, c in terms], float)
        held = np.array([] if zeros is None else zeros, np.int64)
        highs.set_costs(model, costs, columns)
        highs.set_bounds(model, held, np.zeros(len(held)), np.zeros(len(held)))
        status = highs.run_apart(model)
        most = -highs.objective(model)
        highs.set_costs(model, 0 * costs, columns)
        highs.set_bounds(model, held, matrix.lower[held], matrix.upper[held])
        if status is highs.Status.INFEASIBLE:
            return 0.0
        if status is not highs.Status.OPTIMAL:
            if self.ray is None:
                self.ray = _widest_ray(ordinary(matrix))
            return np.inf
        return float(most + _SOLVED * abs(most) + 1e-6)


def _linear_program(matrix: Matrix) -> Any:
    model = highs.quiet()
    highs.add_columns(model, matrix.lower, matrix.upper)
    highs.add_rows(model, matrix.rows, matrix.least, matrix.most)
    return model


def _widest_ray(matrix: Matrix) -> Floats:
    """A direction in which the relaxation goes on for ever, and moves every column with
    one bound that can be so moved. Rays add up and scale, so it is enough to maximise
    the sum of t, where t <= 1 and t <= the move of its column."""

    def at_zero(limits: Floats) -> Floats:
        return np.where(np.isinf(limits), limits, 0.0)

    lower, upper = at_zero(matrix.lower), at_zero(matrix.upper)
    width, movers = len(lower), np.flatnonzero(np.isinf(lower) != np.isinf(upper))
    shares, zeros = width + np.arange(len(movers)), np.zeros(len(movers))
    moves = singles(movers, np.where(np.isinf(upper[movers]), 1.0, -1.0))
    cone = matrix._replace(
        lower=np.append(lower, zeros),
        upper=np.append(upper, zeros + 1),
        rows=Sparse.stack([matrix.rows, moves.beside(singles(shares, -1.0))]),
        least=np.append(at_zero(matrix.least), zeros),
        most=np.append(at_zero(matrix.most), zeros + np.inf),
    )
    model = _linear_program(cone)
    highs.set_costs(model, zeros - 1, shares)
    if highs.run_apart(model) is not highs.Status.OPTIMAL:
        return np.zeros(width)
    ray = highs.values(model)[:width]
    return np.where(abs(ray) > 1e-6, ray, 0.0)
