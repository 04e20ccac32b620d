"""`verify` for a symbolic cover: a proof, the least counterexample, or `Undecided`."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from math import inf
from typing import Any, NamedTuple

import sympy
import z3

from bicliques.core.disjunction import graph_of
from bicliques.core.errors import (
    BicliquesError,
    InvalidCover,
    InvalidInput,
    TooLarge,
    Undecided,
    WrongType,
)
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Node, Nodes, in_order
from bicliques.core.verification import check_pair, verify
from bicliques.prover.faults import Encoding, Fault, faults_of, is_no_size
from bicliques.prover.integers import BitVectors, Integers
from bicliques.prover.solver import NoAnswer, Recorder, Solver, Table
from bicliques.prover.translation import (
    NeedsBitVectors,
    Translator,
    check_ordinary,
)
from bicliques.symbolic.cover import (
    SOLVER,
    AnyCover,
    SymbolicCover,
    Theorem,
    node_set_of,
)
from bicliques.symbolic.evaluate import UNDEFINED
from bicliques.symbolic.expressions import at
from bicliques.symbolic.graph import CellData, SymbolicGraph
from bicliques.symbolic.nodesets import NoFormula, coordinates, filled
from bicliques.symbolic.statement import ForEverySize, is_sympy, unknowns_in

_TINY = 4  # sizes at which z3 is quicker with every range written out
LARGEST = 2**30  # of each size, where powers force a bound


class Setting(NamedTuple):
    """Each size is at most `largest`, and the numbers are of this kind."""

    largest: int | None
    numbers: type[Integers]


# The second is for an operand that was itself proved only up to the bound.
_SETTINGS = (
    Setting(None, Integers),
    Setting(LARGEST, Integers),
    Setting(LARGEST, BitVectors),
)


class Witness(NamedTuple):
    """Where a fault occurs. `functions` has a callable for each that the solver met."""

    sizes: tuple[int, ...]
    pair: list[Node]
    functions: dict[str, Callable[..., int]]

    @property
    def rank(self) -> tuple[int, ...]:
        """The least sizes have the least sum, and then come first by their names."""
        return sum(self.sizes), *self.sizes


def prove(
    cover: SymbolicCover, graph: Any, given: Any, time_limit: float
) -> SymbolicCover:
    prover = Prover(cover, graph, given, time.monotonic() + time_limit)
    try:
        for setting in _SETTINGS:
            with suppress(NeedsBitVectors):
                theorem = prover.theorem(setting)
                break
    except NoFormula as reason:
        raise Undecided(f"this cannot be proved for every size: {reason}") from None
    except NoAnswer as reason:
        raise Undecided(
            f"within {time_limit:g} s, the solver could not tell whether {reason}; "
            "give it a longer time_limit, or verify the operands first"
        ) from None
    return cover.noting(theorem=theorem)


class Prover:
    def __init__(self, cover: AnyCover, graph: Any, given: Any, deadline: float):
        self.cover, self.graph, self.given = cover, graph, given
        self.solver = Solver(deadline)
        unknowns = {x.name: x for x in unknowns_in((graph, cover))}
        self.unknowns = dict(sorted(unknowns.items()))
        self.sizes = [x for x in self.unknowns.values() if is_sympy(x)]
        if strays := {x.name for x in unknowns_in(given)} - {
            x.name for x in self.sizes
        }:
            raise InvalidInput(f"given has {min(strays)}, which is none of the sizes")
        self.binary = frozenset(_diagonals((cover, graph)))
        self.setting = _SETTINGS[0]
        self.usable: dict[int, Theorem | None] = {}

    def theorem(self, setting: Setting) -> Theorem:
        """What is proved in this setting. A counterexample is raised."""
        for size in unknowns_in((self.cover, self.graph)):
            if is_sympy(size):
                check_ordinary(size)
        self.setting, self.usable = setting, {}
        if not self._find("any sizes meet given", lambda e: e.holds(True)):
            if setting.largest:
                raise NoFormula("powers keep the sizes to 2^30, and given allows none")
            raise InvalidInput(f"no sizes meet the condition {self.given}")
        faults = faults_of(self.cover, self.graph, self._known)
        if setting.numbers is Integers:  # spend no time in a setting that will not do
            for fault in faults:
                fault.formula(self._encoding(None))
        for i, fault in enumerate(faults):
            if self._occurs(fault):
                raise self._refutation(faults[i:])
        bounds = [size <= setting.largest for size in self.sizes if setting.largest]
        condition = sympy.And(self.given, *bounds)
        return Theorem(self.graph, tuple(self.sizes), condition, SOLVER, self.binary)

    def _known(self, cover: SymbolicCover) -> Theorem | None:
        """A theorem about the cover that holds at all the sizes now in question."""
        if id(cover) not in self.usable:
            cited = cover.closed_form and cover.closed_form.theorem
            theorems = filter(None, [cited, cover.theorem])
            self.usable[id(cover)] = next(filter(self._applies, theorems), None)
        return self.usable[id(cover)]

    def _applies(self, theorem: Theorem) -> bool:
        if not {x.name for x in unknowns_in(theorem)} <= set(self.unknowns):
            return False
        fails = partial(is_no_size, theorem.sizes, theorem.condition)
        return not self._find("an operand's theorem holds at these sizes", fails)

    def _encoding(self, most: int | None) -> Encoding:
        """With a variable for each size, up to `most` if that is given."""
        integers = self.setting.numbers(self.solver.context)
        limit = min(self.setting.largest or inf, most or inf)
        if most:  # which bounds their sum
            limit = min(limit, max(1, most - len(self.sizes) + 1))
        made = {
            x.name: integers.variable(1, min(limit, self._cap(x))) for x in self.sizes
        }
        sizes = {name: variable for name, (variable, _) in made.items()}
        translator = Translator(integers, self.binary)
        translator.writes_out_all = limit <= _TINY
        encoding = Encoding(translator, sizes, self._known)
        with encoding.translator.watching() as undefined:
            is_given = encoding.holds(self.given)
        encoding.facts += [within for _, within in made.values()]
        encoding.facts += [is_given, z3.Not(encoding.translator.any_of(undefined))]
        return encoding

    def _cap(self, size: Any) -> float:
        """A bound that `given` states outright, which may tame a power of the size."""
        for part in sympy.And.make_args(self.given):
            is_order = isinstance(part, sympy.Rel) and part.rel_op[0] in "<>"
            if is_order and str(part.lts) == size.name and part.gts.is_Integer:
                return int(part.gts)
        return inf

    def _find(
        self,
        question: str,
        formula: Callable[[Encoding], Any],
        at_most: Sequence[int] = (),
    ) -> Witness | None:
        """Where the formula holds, with its rank starting at most as `at_most`."""
        encoding = self._encoding(at_most[0] if at_most else None)
        measures = sympy.Add(*self.sizes), *self.sizes
        limits = [
            encoding.holds(x <= y) for x, y in zip(measures, at_most, strict=False)
        ]
        wanted = formula(encoding)
        translator = encoding.translator
        formulas = [wanted, *limits, *encoding.facts, *translator.integers.definitions]
        restarts = self.setting.numbers is Integers
        if (model := self.solver.model(question, formulas, restarts)) is None:
            return None

        def value(symbol: Any) -> int:
            x = translator.number(symbol, encoding.scope).top
            return translator.integers.value(model, x)

        pair = [filled(node, map(value, coordinates(node))) for node in encoding.pair]
        functions = {
            name: Recorder(model, f) for name, f in translator.functions.items()
        }
        return Witness(tuple(map(value, self.sizes)), pair, dict(functions))

    def _occurs(self, fault: Fault) -> bool:
        if fault.easier and not self._find(fault.question, fault.easier):
            return False
        # A fault mostly shows at small sizes, where the solver finds it far sooner.
        if fault.easier and self._find(fault.question, fault.formula, [self._few]):
            return True
        return bool(self._find(fault.question, fault.formula))

    @property
    def _few(self) -> int:
        return 8 * max(1, len(self.sizes))

    def _refutation(self, faults: list[Fault]) -> BicliquesError:
        """The first of these occurs. The others may do so at lesser sizes."""
        best = self._least(faults[0], None)
        assert best is not None
        for fault in faults[1:]:
            if other := self._least(fault, best.rank[0]):
                best = min(best, other, key=lambda witness: witness.rank)
        return self._replayed(best)

    def _least(self, fault: Fault, most: int | None) -> Witness | None:
        """By bisection on each entry of the rank in turn."""
        find = partial(
            self._find, "a fault that it found is at its least sizes", fault.formula
        )
        if most is None:
            best = find([self._few]) or find()
        elif fault.easier and not self._find(fault.question, fault.easier, [most]):
            return None
        else:
            best = find([most])
        for i in range(len(self.sizes)):  # the last size follows from the others
            none_upto = 0
            while best and none_upto + 1 < best.rank[i]:
                # The first witness may be vast, so climb by doubling as well.
                middle = min((none_upto + best.rank[i]) // 2, 2 * none_upto + self._few)
                if found := find([*best.rank[:i], middle]):
                    best = found
                else:
                    none_upto = middle
        return best

    def _replayed(self, witness: Witness) -> BicliquesError:
        """The error for a fault that the ordinary cover at those sizes bears out."""
        values: dict[Any, Any] = dict(zip(self.sizes, witness.sizes, strict=True))
        place = ", ".join(f"{size} = {value}" for size, value in values.items())
        place = f"at {place}" if place else "for some data"
        tables = {}
        for function in (x for x in self.unknowns.values() if not is_sympy(x)):
            tables[function] = Table({})
            values[function] = witness.functions.get(function.name, Table({}))
        try:
            _check_instance(self.cover, self.graph, values, witness.pair)
        except TooLarge as error:
            return Undecided(
                f"the solver finds a fault {place}, too large to replay: {error}"
            )
        except (InvalidInput, WrongType) as error:
            refutation = InvalidCover(f"{place}: {error}", getattr(error, "pair", None))
            tables = {f: Table(values[f].entries) for f in tables}
            refutation.sizes = values | tables
            return refutation
        return Undecided(
            f"the solver finds a fault {place}, but the cover there is right; part of "
            "a condition may be undefined where it does not matter"
        )


def _check_instance(
    cover: AnyCover, graph: Any, values: dict[Any, Any], pair: list[Node]
) -> None:
    def instance(value: Any) -> Any:
        if not isinstance(value, ForEverySize):
            return value
        own = {x.name for x in value.unknowns}
        return value.subs({key: x for key, x in values.items() if key.name in own})

    sizes = {key: sympy.S(x) for key, x in values.items() if is_sympy(key)}
    count = 0
    with suppress(NoFormula, KeyError, *UNDEFINED):
        count = int(at(node_set_of(cover).count, sizes).doit())
    check_limit("replay", count, "nodes")
    made, conflicts = instance(cover), graph_of(instance(graph))
    if pair and all(node in made.nodes and node in conflicts.nodes for node in pair):
        # Checking every pair against a condition would take long at a large size.
        check_pair(made, conflicts, *in_order(pair))
    verify(made, conflicts)


def _diagonals(value: Any) -> Iterator[str]:
    """The names of the functions that give some triangulation's diagonals."""
    match value:
        case SymbolicCover(form=form, closed_form=closed_form, theorem=theorem):
            yield from _diagonals((form, closed_form, theorem))
        case Theorem(graph=graph, binary=binary):
            yield from (*binary, *_diagonals(graph))
        case SymbolicGraph(made_by=made_by):
            yield from _diagonals(made_by)
        case CellData(function=function) if function is not None:
            yield function.name
        case tuple() if not isinstance(value, Nodes):
            for entry in value:
                yield from _diagonals(entry)
