"""A whole model, in no library's terms."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from bicliques.core import highs
from bicliques.core.errors import InvalidInput
from bicliques.linear.arrays import Flags, Floats, Ints
from bicliques.linear.sparse import Sparse

INFINITE = 1e20  # to the solvers
_WHOLE = 1e-6  # HiGHS takes an integer's bound for a whole number that is this near


class Matrix(NamedTuple):
    """`least <= rows @ x <= most`, with x between `lower` and `upper`.

    Rows may be left out, since what the rest imply holds. `name` gives a column's.
    A column whose bounds move with parameters has none here, but a size in `reaches`.
    """

    lower: Floats
    upper: Floats
    integer: Flags
    rows: Sparse
    least: Floats
    most: Floats
    name: Callable[[int], str]
    reaches: Mapping[int, float] = {}
    fixed: Mapping[int, float] = {}  # values for now, which serve if nothing else does

    @property
    def binary(self) -> Flags:
        flags: Flags = self.integer & (self.lower >= 0) & (self.upper <= 1)
        return flags

    def allowing_zero(self, semi: Flags) -> "Matrix":
        """With the bounds of these semi-continuous columns widened to take in 0."""
        return self._replace(
            lower=np.where(semi, self.lower.clip(max=0), self.lower),
            upper=np.where(semi, self.upper.clip(0), self.upper),
        )

    def with_whole_bounds(self) -> "Matrix":
        """Each integer's are rounded inward. Solvers differ in how they do that, and
        HiGHS 1.12 can be wrong if it is left to do so."""
        return self._replace(
            lower=np.where(self.integer, np.ceil(self.lower - _WHOLE), self.lower),
            upper=np.where(self.integer, np.floor(self.upper + _WHOLE), self.upper),
        )

    def widened(
        self, count: int, lower: float, upper: float, integer: bool = False
    ) -> "Matrix":
        """With more columns, which are in no row."""
        return self._replace(
            lower=np.append(self.lower, np.full(count, lower)),
            upper=np.append(self.upper, np.full(count, upper)),
            integer=np.append(self.integer, np.full(count, integer)),
        )

    def keeping(self, rows: Ints) -> "Matrix":
        least, most = self.least[rows], self.most[rows]
        return self._replace(rows=self.rows.take(rows), least=least, most=most)


class OrderedSet(NamedTuple):
    """At most k of these columns are nonzero, and they are next to each other."""

    name: str
    k: int
    members: Ints
    has_ties: bool = False

    @staticmethod
    def of(
        name: str, k: int, members: Sequence[int], weights: Sequence[float]
    ) -> "OrderedSet":
        """In the order of the weights, and where those are equal as listed."""
        if len(set(members)) < len(members):
            raise InvalidInput(f"the set {name} lists a variable twice")
        if any(weight != weight for weight in weights):
            raise InvalidInput(f"the set {name} has a weight that is not a number")
        order = np.argsort(weights, kind="stable")
        ties = k > 1 and len(set(weights)) < len(weights)
        return OrderedSet(name, k, np.array(members, int)[order], ties)


class Indicator(NamedTuple):
    """Where the column `switch` has this `value`, `least <= terms <= most`. One that we
    made has an `owner`: the words for what it stands for."""

    name: str
    switch: int
    value: int
    terms: list[tuple[int, float]]
    least: float
    most: float
    owner: str = ""

    def simplified(self) -> "Indicator":
        """The same, with the switch's value in place of its own term. If HiGHS would
        drop a coefficient, the row is scaled up until its largest is 1."""
        own = sum(c for j, c in self.terms if j == self.switch) * self.value
        terms = [(j, c) for j, c in self.terms if j != self.switch]
        sizes = [abs(c) for _, c in terms if c]
        unit = min(1, max(sizes)) if sizes and min(sizes) <= highs.DROPPED else 1
        return self._replace(
            terms=[(j, c / unit) for j, c in terms],
            least=(self.least - own) / unit,
            most=(self.most - own) / unit,
        )


def ends(values: Any) -> Floats:
    """Bounds, with any that a solver takes for infinite as that."""
    found = np.array(values, float)
    return np.where(abs(found) >= INFINITE, np.copysign(np.inf, found), found)


def of_highs(content: highs.Content, names: Sequence[str] = ()) -> Matrix:
    """A semi-continuous column may also be 0."""
    lower, upper, integer, semi = content.columns
    return Matrix(
        ends(lower),
        ends(upper),
        integer,
        content.rows,
        ends(content.least),
        ends(content.most),
        lambda j: (names[j] if j < len(names) else "") or f"column {j}",
    ).allowing_zero(semi)


class ModelPart(NamedTuple):
    """Some sets and indicators, and the rows that hold wherever they do."""

    matrix: Matrix
    sets: Sequence[OrderedSet]
    indicators: Sequence[Indicator] = ()


BoundsOf: TypeAlias = Callable[[int], tuple[float, float]]
"""The tightest known bounds of a column."""
