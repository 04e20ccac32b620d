"""The least sizes at which a cover fails. An ordinary cover confirms each failure."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import islice

from attrs import define, evolve, field, frozen

from bicliques.core.deadline import abandoned_at
from bicliques.core.disjunction import graph_of
from bicliques.core.errors import (
    BicliquesError,
    InvalidCover,
    InvalidInput,
    TooLarge,
    Undecided,
    WrongType,
)
from bicliques.core.limits import LIMITS
from bicliques.core.nodes import Node, in_order
from bicliques.core.verification import check_pair, verify
from bicliques.prover.claims import Claim
from bicliques.prover.solver import Counterexample, NoAnswer, Solver
from bicliques.prover.translation import NeedsBound
from bicliques.symbolic.declarations import meets
from bicliques.symbolic.expressions import (
    FALSE,
    TRUE,
    Expr,
    Given,
    Key,
    Lookup,
    Name,
    apply,
    constant,
    equal,
    substituted,
)
from bicliques.symbolic.graph import AnyGraph, SymbolicGraph
from bicliques.symbolic.instance import instance, node_count
from bicliques.symbolic.meaning import Op, value_of
from bicliques.symbolic.nodes import AnyNode, NoFormula
from bicliques.symbolic.steps import SymbolicTerm, without_theorems
from bicliques.symbolic.theorem import Assumptions
from bicliques.symbolic.writing import sympy_name

_SMALL = 12  # of each size that is tried without the solver
_MOST_SMALL = 300  # such sizes
_BRIEF = 24  # of them, if the solver already has a counterexample
_FEW_NODES = 2000  # of an instance at those sizes
_FEW_TRIES = 3  # of the solver, for each smaller failure
_SHOWN = 6  # values of data in a message


@frozen(eq=False)
class Table:
    """A function that has these `entries`, and is 0 elsewhere."""

    entries: dict[tuple[int, ...], int]

    def __call__(self, *point: int) -> int:
        return self.entries.get(point, 0)


@frozen(eq=False)
class _Recorder:
    """A function that keeps the `entries` that it is asked for."""

    rule: Callable[..., int]
    entries: dict[tuple[int, ...], int] = field(factory=dict)

    def __call__(self, *point: int) -> int:
        if point not in self.entries:
            self.entries[point] = self.rule(*point)
        return self.entries[point]


@frozen
class Case:
    """Some `sizes` and `data`, and perhaps the `pair` of nodes that is at fault."""

    sizes: tuple[int, ...]
    data: dict[Name, Callable[..., int]]
    pair: Sequence[Node] = ()

    @property
    def rank(self) -> tuple[int, ...]:
        """The least sizes have the least sum, and then come first by their names."""
        return sum(self.sizes), *self.sizes


@define(slots=False)
class Refuter:
    """It remembers how many small cases have `passed`, and whether it `skipped` any."""

    cover: SymbolicTerm
    graph: AnyGraph
    assumes: Assumptions
    data: Sequence[Name]
    solver: Solver
    passed: int = 0
    skipped: bool = False

    def _values(self, case: Case) -> dict[Key, Given]:
        sizes = zip(self.assumes.sizes, case.sizes, strict=True)
        values: dict[Key, Given] = {x.name.key: constant(n) for x, n in sizes}
        return values | {x.key: Lookup(x, rule) for x, rule in case.data.items()}

    def small_cases(self) -> Iterator[Case]:
        """In order of rank, those that meet the assumptions."""
        count = len(self.assumes.sizes)
        totals = range(count, _SMALL * count + 1)
        every = (sizes for total in totals for sizes in _with_sum(total, count))
        small = (sizes for sizes in every if max(sizes, default=1) <= _SMALL)
        for sizes in islice(small, _MOST_SMALL):
            for data in _sample_data(self.data):
                condition = substituted(
                    self.assumes.condition, self._values(Case(sizes, data))
                )
                if value_of(condition, {}) is True:
                    yield Case(sizes, data)

    def at_small_sizes(
        self, claims: Sequence[Claim], is_brief: bool = False
    ) -> BicliquesError | None:
        """The error, if it fails at some small sizes. Only these claims can fail."""
        for case in islice(
            self.small_cases(), self.passed, _BRIEF if is_brief else None
        ):
            try:
                self._check(case, _FEW_NODES)
            except (TooLarge, LookupError):  # the second from a user's callable
                self.skipped = True
            except (InvalidInput, WrongType):
                has_tried_all_lesser = sum(case.sizes) < _SMALL + len(case.sizes)
                if self.data or self.skipped or not has_tried_all_lesser:
                    case = self._least(case, claims)
                return self._confirmed(case)
            self.passed += 1
        return None

    def from_the_solver(
        self, found: Counterexample, claims: Sequence[Claim]
    ) -> BicliquesError:
        """The error, for a counterexample to the first of the claims."""
        return self._confirmed(self._least(self._case(found, claims[0]), claims))

    def _case(self, found: Counterexample, claim: Claim) -> Case:
        def label(node: AnyNode) -> Node:
            return (
                tuple(map(label, node))
                if isinstance(node, tuple)
                else found.value(node)
            )

        def datum(name: Name, *point: int) -> int:
            return found.value(apply(Op.DATA, *point, detail=name))

        return Case(
            tuple(map(found.value, self.assumes.sizes)),
            {name: partial(datum, name) for name in self.data},
            list(map(label, claim.nodes)),
        )

    def _least(self, best: Case, claims: Sequence[Claim]) -> Case:
        """A failure that was found is reported, whether or not time lets it be made
        least. For each claim, this bisects on the sum, and then looks for lesser sizes
        with that sum."""
        total = apply(Op.SUM, *self.assumes.sizes)
        with abandoned_at(self.solver.deadline):
            for claim in claims:
                if (found := self._lesser(claim, best)) is None:
                    continue
                best = found
                none_upto = len(best.sizes) - 1
                while none_upto + 1 < best.rank[0]:
                    # The first failure may be vast, so climb by squaring as well.
                    middle = min((none_upto + best.rank[0]) // 2, (none_upto + 4) ** 2)
                    if found := self._within(claim, total <= middle):
                        best = found
                    else:
                        none_upto = middle
                while best.sizes[1:] and (found := self._lesser(claim, best)):
                    best = found
        return best

    def _lesser(self, claim: Claim, case: Case) -> Case | None:
        """A failure of lower rank."""
        total = apply(Op.SUM, *self.assumes.sizes)
        measures = total, *self.assumes.sizes
        is_below = FALSE
        for measure, value in reversed(list(zip(measures, case.rank, strict=True))):
            is_below = (measure < value) | (equal(measure, value) & is_below)
        return self._within(claim, is_below & (total <= case.rank[0]))

    def _within(self, claim: Claim, bound: Expr) -> Case | None:
        condition = self.assumes.condition & bound
        try:
            found = self.solver.counterexample(
                claim, evolve(self.assumes, condition=condition), _FEW_TRIES
            )
        except (NoAnswer, NeedsBound, NoFormula):
            return None
        return None if found is None else self._case(found, claim)

    @cached_property
    def _bare(self) -> SymbolicTerm:
        """With no theorem, which would warn of sizes that it is not for."""
        return without_theorems(self.cover)

    def _check(self, case: Case, most_nodes: int) -> None:
        """Raise whatever `subs` or `verify` raise at this case."""
        values = self._values(case)
        if (count := node_count(self.cover, values) or 0) > most_nodes:
            raise TooLarge(f"it has {count} nodes there, past the 'replay' limit")
        graph = self.graph
        conflicts = graph_of(
            graph.instance(values) if isinstance(graph, SymbolicGraph) else graph
        )
        made = instance(self._bare, values)
        if len(case.pair) == 2 and all(
            x in made.nodes and x in conflicts.nodes for x in case.pair
        ):
            # Checking every pair against a condition would take long at a large size.
            check_pair(made, conflicts, *in_order(case.pair))
        verify(made, conflicts)

    def _confirmed(self, case: Case) -> BicliquesError:
        recorders = {name: _Recorder(rule) for name, rule in case.data.items()}
        names = [size.name for size in self.assumes.sizes]
        place = ", ".join(
            f"{x.text} = {n}" for x, n in zip(names, case.sizes, strict=True)
        )
        place = f"at {place}" if place else "whatever the sizes"
        try:
            with abandoned_at(math.inf):
                self._check(evolve(case, data=dict(recorders)), LIMITS["replay"])
        except TooLarge as error:
            return Undecided(f"the solver finds a fault {place}, but {error}")
        except (InvalidInput, WrongType) as error:
            message = f"{place}{_data_text(recorders)}: {error}"
            refutation = InvalidCover(message, getattr(error, "pair", None))
            refutation.sizes = dict(
                zip(map(sympy_name, names), case.sizes, strict=True)
            )
            for name, recorder in recorders.items():
                refutation.sizes[sympy_name(name)] = Table(recorder.entries)
            return refutation
        return Undecided(
            f"the solver cannot show that {self.solver.asking} {place}, though the "
            "cover there is right"
        )


def _with_sum(total: int, count: int) -> Iterator[tuple[int, ...]]:
    """All the sizes of that many with this sum, in order."""
    if count <= 1:
        yield (total,) * count
        return
    for first in range(1, total - count + 2):
        yield from ((first, *rest) for rest in _with_sum(total - first, count - 1))


def _sample_data(names: Sequence[Name]) -> Iterator[dict[Name, Callable[..., int]]]:
    """Data of 0 and 1, where the declarations allow both."""
    patterns: list[Callable[..., int]] = [
        lambda *point: 0,
        lambda *point: 1,
        lambda *point: hash(point) >> 7 & 1,
    ]
    if all(meets(name, constant(n)) == TRUE for name in names for n in (0, 1)):
        for pattern in patterns if names else patterns[:1]:
            yield dict.fromkeys(names, pattern)


def _data_text(recorders: dict[Name, _Recorder]) -> str:
    values = [
        f"{apply(Op.DATA, *point, detail=name)} = {value}"
        for name, recorder in recorders.items()
        for point, value in sorted(recorder.entries.items())
    ]
    if len(values) > _SHOWN:
        values[_SHOWN:] = ["and the rest of `sizes`"]
    return f", with {', '.join(values)}" if values else ""
