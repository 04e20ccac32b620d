"""All that a model file says, as one record; and the draft that a reader fills."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from math import inf, isfinite
from typing import NamedTuple

import numpy as np
from attrs import frozen

from bicliques.core.errors import InvalidInput
from bicliques.linear.arrays import Floats
from bicliques.linear.model import INFINITE, LinearModel, Matrix, Objective, ends
from bicliques.linear.names import unused
from bicliques.linear.sparse import Sparse
from bicliques.models.files.writers import Writer
from bicliques.models.program.sets import Indicator, OrderedSet

SET_KIND = re.compile(r"[sS][0-9]+")  # such as S2, though only S1 and S2 can be kept
LARGEST = 1e15  # HiGHS takes no coefficient of this size


class Curve(NamedTuple):
    """The column y, or with None a term of the objective, is the function of the
    column x through these points. Past them it goes on with the two `slopes`, or
    has no value where one is None. At a jump it has one of the two values, or
    any between them if it `fills_jumps`."""

    name: str
    x: int
    y: int | None
    points: Sequence[tuple[float, float]]
    slopes: tuple[float | None, float | None]
    fills_jumps: bool


@frozen
class ModelFile(LinearModel):
    """The indicators' rows are not in the matrix."""

    sets: list[OrderedSet]
    indicators: list[Indicator]
    curves: list[Curve]


class Switch(NamedTuple):
    """The row holds if the column has the value (->), or only if (<-), or both
    (<->)."""

    row: int
    column: int
    value: int
    arrow: str


class FileDraft:
    """What a reader has found so far. `line` gives the line that it is on, or that of a
    `place` where it once was."""

    def __init__(
        self, writer: Writer, place: Callable[[], int], line: Callable[[int], int]
    ):
        self.writer, self.place, self.line = writer, place, line
        self.columns: dict[str, int] = {}
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}
        self.integer: set[int] = set()
        self.binary: set[int] = set()
        self.semi: set[int] = set()
        self.row_names: list[str] = []
        self.least: list[float] = []
        self.most: list[float] = []
        self.rows = Sparse.of([], [])
        self.maximise, self.constant = False, 0.0
        self.costs: dict[int, float] = {}
        self.squares: dict[tuple[int, int], float] = {}
        self.sets: list[OrderedSet] = []
        self.switches: list[tuple[Switch, int]] = []  # each with its place
        self.curves: list[Curve] = []

    def error(self, cause: str, place: int | None = None) -> InvalidInput:
        line = self.line(self.place() if place is None else place)
        return InvalidInput(f"line {line}: {cause}")

    def unclear(self, what: str, edit: str, place: int | None = None) -> InvalidInput:
        return self.error(f"solvers read {what} in different ways; {edit}", place)

    def name(self, j: int) -> str:
        return list(self.columns)[j]

    def column(self, name: str) -> int:
        return self.columns.setdefault(name, len(self.columns))

    def add_row(self, name: str, least: float, most: float) -> int:
        self.check_ends(least, most)
        self.row_names.append(name)
        self.least.append(least)
        self.most.append(most)
        return len(self.most) - 1

    def check_ends(self, least: float = -inf, most: float = inf) -> None:
        if not (least < INFINITE and most > -INFINITE):
            raise self.error("no number meets an infinite limit on that side")

    def coefficient(self, value: float) -> float:
        if not abs(value) < INFINITE:
            raise self.error(f"the number {value:g} is too large for a solver")
        return value

    def default_threshold(self, j: int, place: int) -> None:
        """A semi-continuous column with no lower bound is 0 or at least 1 to some
        solvers, and anything from 0 to others. For an integer those are the same."""
        if j in self.lower or j in self.integer:
            return
        if self.writer is Writer.XPRESS:
            self.lower[j] = 1
        elif self.writer not in (Writer.GUROBI, Writer.HIGHS):
            raise self.unclear(
                f"the semi-continuous {self.name(j)}, which has no lower bound,",
                "give it one: 1 as in Xpress, or 0 as in Gurobi",
                place,
            )

    def add_square(self, i: int, j: int, coefficient: float) -> None:
        key = max(i, j), min(i, j)
        self.squares[key] = self.coefficient(self.squares.get(key, 0) + coefficient)

    def add_set(
        self,
        name: str,
        kind: str,
        members: list[int],
        weights: Sequence[float],
        place: int,
    ) -> None:
        name = name or f"set {len(self.sets) + 1}"
        if kind.upper() not in ("S1", "S2"):
            raise self.error(
                f"the set {name} is of type {kind}, and not S1 or S2", place
            )
        try:
            self.sets.append(OrderedSet.of(name, int(kind[1]), members, weights))
        except InvalidInput as error:
            raise self.error(str(error), place) from None

    def add_switch(self, row: int, column: int, value: float, arrow: str) -> None:
        if value not in (0, 1):
            raise self.error(f"an indicator asks for the value {value:g}, not 0 or 1")
        self.switches.append((Switch(row, column, int(value), arrow), self.place()))

    def add_curve(
        self,
        name: str,
        x: int,
        y: int | None,
        points: list[tuple[float, float]],
        slopes: tuple[float, float] | None,
        place: int,
    ) -> None:
        """With no `slopes`, its first and last segments go on, as in Gurobi."""
        name = name or f"curve {len(self.curves) + 1}"
        if len(points) < (1 if slopes else 2):
            raise self.error(f"the curve {name} has too few points", place)
        if any(b[0] < a[0] for a, b in pairwise(points)):
            raise self.error(f"the points of the curve {name} are out of order", place)
        if y is None and self.costs.get(x):
            raise self.unclear(
                f"a cost of {name} beside its curve",
                "delete the cost, or add it to the curve's values",
                place,
            )
        has_jump = any(a[0] == b[0] and a[1] != b[1] for a, b in pairwise(points))
        is_cplex_form = slopes is not None
        fills_jumps = has_jump and (is_cplex_form or self.writer is Writer.XPRESS)
        both = slopes or (_slope(*points[:2]), _slope(*points[-2:]))
        self.curves.append(Curve(name, x, y, points, both, fills_jumps))

    def record(self) -> ModelFile:
        if not self.columns:
            raise self.error("it has no variable")
        self.rows = self.rows.merged()  # a row may name a variable twice
        indicators = [x for one in self.switches for x in self._indicators(*one)]
        width = len(self.columns)
        lower, upper = _filled(width, 0, self.lower), _filled(width, inf, self.upper)
        binary, integer, semi = (
            _filled(width, 0, dict.fromkeys(some, 1)) > 0
            for some in (self.binary, self.integer | self.binary, self.semi)
        )
        lower[binary], upper[binary] = lower[binary].clip(0), upper[binary].clip(max=1)
        columns, kept = list(self.columns), np.ones(len(self.rows), bool)
        kept[[switch.row for switch, _ in self.switches]] = False
        limits = ends(self.least), ends(self.most)
        matrix = Matrix(
            ends(lower), ends(upper), integer, self.rows, *limits, columns.__getitem__
        )
        if not kept.all():
            matrix = matrix.keeping(np.flatnonzero(kept))
        names = [
            x
            for x, is_kept in zip(self.row_names, kept.tolist(), strict=True)
            if is_kept
        ]
        costs = _filled(width, 0, self.costs)
        objective = Objective(self.maximise, costs, self.constant, self.squares)
        return ModelFile(
            columns, names, matrix, semi, objective, self.sets, indicators, self.curves
        )

    def _indicators(self, switch: Switch, place: int) -> list[Indicator]:
        i, j, value, arrow = switch
        name, terms = self.row_names[i] or f"indicator{i + 1}", self.rows.terms(i)
        least, most = ends([self.least[i], self.most[i]]).tolist()
        lower, upper = self.lower.get(j, 0), self.upper.get(j, inf)
        if lower == upper and lower in (0, 1):  # Xpress gives a fixed binary no kind
            self.integer.add(j)
        is_bounded = lower >= 0 and upper <= 1
        if not (j in self.binary or (j in self.integer and is_bounded)):
            raise self.error(
                f"the indicator {name} is on {self.name(j)}, which is not binary", place
            )
        found = [] if arrow == "<-" else [Indicator(name, j, value, terms, least, most)]
        if arrow == "->":
            return found
        # At the switch's other value the row must fail, and so miss an end by 1 or
        # more.
        if not all(
            c % 1 == 0 and (k in self.integer or k in self.binary) for k, c in terms
        ):
            raise self.error(
                f"{arrow} needs the row {name} to fail strictly, which a solver can "
                "ask only of a sum of integers",
                place,
            )
        below = Indicator(
            f"{name}_below", j, 1 - value, terms, -inf, np.ceil(least) - 1
        )
        above = Indicator(f"{name}_above", j, 1 - value, terms, np.floor(most) + 1, inf)
        if isfinite(least) and isfinite(most):
            return found + self._either(below, above)
        return [*found, below if isfinite(least) else above]

    def _either(self, *ways: Indicator) -> list[Indicator]:
        """One of these holds at their switch's value. Each gets a binary of its own."""
        own = [self.column(unused(one.name, self.columns.__contains__)) for one in ways]
        self.binary.update(own)
        some = [(j, 1.0) for j in own]
        chosen = ways[0]._replace(
            name=f"{ways[0].name}_or_above", terms=some, least=1, most=inf
        )
        return [
            chosen,
            *(x._replace(switch=j, value=1) for x, j in zip(ways, own, strict=True)),
        ]


def _filled(count: int, usual: float, given: dict[int, float]) -> Floats:
    values = np.full(count, usual, float)
    values[list(given)] = list(given.values())
    return values


def _slope(a: tuple[float, float], b: tuple[float, float]) -> float | None:
    return None if a[0] == b[0] else (b[1] - a[1]) / (b[0] - a[0])
