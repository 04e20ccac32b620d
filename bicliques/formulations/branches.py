"""Every way to fix a system's integers, and the polyhedron that each leaves, exactly.

Linear programs and projections are the Parma Polyhedra Library's.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import ceil, floor, inf, lcm
from typing import Any, TypeAlias

from attrs import Factory, define

from bicliques.core.limits import check_limit
from bicliques.formulations.polyhedra import load_ppl
from bicliques.linear.exact import ExactRow, ExactSystem, Number
from bicliques.linear.system import EQ, GE, LE

Point: TypeAlias = list[Fraction]
Terms: TypeAlias = Mapping[int, Number]

_WORTH_SOLVING = 40  # free variables, up to which a branch is tested by a program
_TRIED = 3  # values at one end of an integer that has no bound at the other


def side(terms: Iterable[tuple[int, Number]], constant: Number = 0) -> Any:
    """A positive multiple of the expression, with whole coefficients."""
    ppl, pairs = load_ppl(), [(j, Fraction(c)) for j, c in terms]
    scale = lcm(Fraction(constant).denominator, *(c.denominator for _, c in pairs))
    whole = {j: int(c * scale) for j, c in pairs}
    return ppl.Linear_Expression(whole, int(constant * scale))


def constraints(
    rows: Iterable[ExactRow], bounds: Mapping[int, tuple[Number, Number]]
) -> Iterator[Any]:
    """The rows and the bounds, with the columns numbered in the order of `bounds`."""
    place = {j: i for i, j in enumerate(bounds)}
    for terms, sense, rhs in rows:
        gap = side(((place[j], c) for j, c in terms), -rhs)
        yield gap == 0 if sense == EQ else sense * gap >= 0
    for j, ends in bounds.items():
        for sense, end in zip((GE, LE), ends, strict=True):
            if -inf < end < inf:
                yield sense * side([(place[j], 1)], -end) >= 0


def coordinates(point: Any, count: int) -> Point:
    found = [Fraction(int(c), int(point.divisor())) for c in point.coefficients()]
    return found + [Fraction(0)] * (count - len(found))


@define
class Branch:
    """The system within narrower bounds. Its `rows` leave out fixed variables."""

    lower: list[Number]
    upper: list[Number]
    rows: list[ExactRow]
    _program: Any = None

    @property
    def free(self) -> list[int]:
        return [j for j, x in enumerate(self.lower) if x != self.upper[j]]

    def constraints(self) -> Iterator[Any]:
        """On the free variables, numbered from 0."""
        bounds = {j: (self.lower[j], self.upper[j]) for j in self.free}
        return constraints(self.rows, bounds)

    @property
    def program(self) -> Any:
        if self._program is None:
            check_limit("program", len(self.free), "free variables")
            self._program = load_ppl().MIP_Problem(len(self.free))
            for constraint in self.constraints():
                self._program.add_constraint(constraint)
        return self._program

    def highest(self, terms: Terms) -> Point | None:
        """Where the terms are greatest, or None if they have no bound."""
        free = self.free
        moving = ((i, terms[j]) for i, j in enumerate(free) if j in terms)
        self.program.set_objective_function(side(moving))
        if self.program.solve()["status"] == "unbounded":
            return None
        found = coordinates(self.program.optimizing_point(), len(free))
        values = dict(zip(free, found, strict=True))
        return [
            values[j] if j in values else Fraction(x) for j, x in enumerate(self.lower)
        ]

    def within(self, row: ExactRow) -> "Branch | None":
        return narrowed(self.lower, self.upper, [*self.rows, row])


def _slack(
    way: int, terms: Sequence[tuple[int, Number]], ends: list[Number], rhs: Number
) -> Number:
    """How far the row's left side can pass `rhs` in this direction. A fraction must not
    meet an infinity, for Python would round it, perhaps to 0."""
    if any(abs(end) == inf for end in ends):
        return inf
    return way * (sum(c * x for (_, c), x in zip(terms, ends, strict=True)) - rhs)


def narrowed(
    lower: list[Number], upper: list[Number], rows: list[ExactRow]
) -> Branch | None:
    """Fix what the rows force, and drop the rows that say no more. None if that shows
    them to be infeasible."""
    lower, upper, changed = lower.copy(), upper.copy(), True
    if any(low > high for low, high in zip(lower, upper, strict=True)):
        return None
    while changed:
        changed, kept = False, []
        for terms, sense, rhs in rows:
            rhs -= sum(c * lower[j] for j, c in terms if lower[j] == upper[j])
            terms = tuple((j, c) for j, c in terms if lower[j] != upper[j])
            ends = {
                way: [(upper if way * c > 0 else lower)[j] for j, c in terms]
                for way in (GE, LE)
            }
            slack = {way: _slack(way, terms, at, rhs) for way, at in ends.items()}
            ways = (GE, LE) if sense == EQ else (sense,)
            if any(slack[way] < 0 for way in ways):
                return None
            if forced := [ends[way] for way in ways if slack[way] == 0 and terms]:
                for (j, _), x in zip(terms, forced[0], strict=True):
                    lower[j] = upper[j] = x
                changed = True
            elif len(terms) == 1 and sense == EQ:
                lower[terms[0][0]] = upper[terms[0][0]] = Fraction(rhs) / terms[0][1]
                changed = True
            elif any(slack[-way] > 0 for way in ways):
                kept.append(ExactRow(terms, sense, rhs))
        rows = kept
    return Branch(lower, upper, rows)


@define
class Enumeration:
    """Iterating gives each branch that is not empty, and has all its integers fixed.
    Those in `unbounded` had too many values to try."""

    system: ExactSystem
    unbounded: list[int] = Factory(list)

    def __iter__(self) -> Iterator[Branch]:
        system, work = self.system, 0
        whole = [j for j, flag in enumerate(system.integer) if flag]
        root = narrowed(*system.rounded_bounds(), list(system.rows))
        pending = [iter([root])]
        while pending:
            if (branch := next(pending[-1], False)) is False:
                pending.pop()
                continue
            work += len(system.lower) + sum(
                len(r.terms) for r in getattr(branch, "rows", ())
            )
            check_limit("branching", work, "terms, over the branches tried,")
            if not isinstance(branch, Branch):
                continue
            if any(
                branch.lower[j] == branch.upper[j] and branch.lower[j] % 1
                for j in whole
            ):
                continue
            left = [j for j in whole if branch.lower[j] != branch.upper[j]]
            wide = left and branch.upper[left[-1]] - branch.lower[left[-1]] > 1
            test = wide or not left or len(branch.free) <= _WORTH_SOLVING
            if test and not branch.program.is_satisfiable():
                continue
            if left:
                pending.append(self._children(branch, left[-1], bool(wide)))
            else:
                yield branch

    def _children(self, branch: Branch, j: int, wide: bool) -> Iterator[Branch | None]:
        low, high = branch.lower[j], branch.upper[j]
        if wide:
            least, most = branch.highest({j: -1}), branch.highest({j: 1})
            low, high = (least[j] if least else -inf), (most[j] if most else inf)
        if high - low == inf:
            self.unbounded.append(j)
            start = low if low > -inf else high if high < inf else 0
            low, high = max(low, start - _TRIED), min(high, start + _TRIED)
        for value in range(ceil(low), floor(high) + 1):
            lower, upper = branch.lower.copy(), branch.upper.copy()
            lower[j] = upper[j] = value
            yield narrowed(lower, upper, branch.rows)
