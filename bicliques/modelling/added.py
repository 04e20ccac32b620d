"""Step four: what `add_to` returns, and what it reads from a solved model."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from attrs import define, frozen

from bicliques.core.errors import InvalidInput, ScaleWarning, SolverError, UnknownLabel
from bicliques.core.nodes import Node, counted, show
from bicliques.formulations.formulation import Formulation
from bicliques.linear.arrays import Floats
from bicliques.modelling.affine import number
from bicliques.modelling.assemble import Assembly
from bicliques.modelling.library import Written
from bicliques.modelling.lineup import Entries
from bicliques.modelling.program import Place
from bicliques.modelling.solution import Solution, read_solution
from bicliques.modelling.violation import Reading

T = TypeVar("T")


@define(eq=False)
class Call:
    """All that one call of `add_to` put in a model. `written` is None once removed."""

    entries: Entries
    assembly: Assembly
    written: Written | None

    @property
    def present(self) -> Written:
        if self.written is None:
            raise SolverError("this was removed from the model")
        return self.written

    def place(self, entry: int) -> Place:
        return self.assembly.program.places[entry]

    def values(self, columns: Sequence[int]) -> Floats:
        found = self.present.values(columns)
        values = np.array(np.nan if found is None else found, float)
        if np.isnan(values).any():
            raise SolverError("the model has no solution to read; solve it first")
        return values

    def readings(self, wanted: Sequence[int]) -> list[Reading]:
        """Those of some entries, from one reading of the model."""
        entries, column_of = self.entries, self.assembly.program.column_of
        rows = [(*entries.variables[e], entries.switches[e]) for e in wanted]
        theirs = list({v: None for row in rows for x in row for v in x.terms()})
        own = [j for e in wanted for j in self.place(e).columns]
        values = self.values(own + [column_of[v] for v in theirs])
        known = dict(zip(theirs, values[len(own) :].tolist(), strict=True))
        found, first = [], 0
        for e, row in zip(wanted, rows, strict=True):
            pattern, f = self.place(e).pattern, self.assembly.formulations[e]
            *at, on = (x.at(known) for x in row)
            weights = pattern.weights @ values[first:] + pattern.base * on
            found.append(Reading(f, np.array(at), on > 0.5, read_solution(f, weights)))
            first += pattern.system.width
        return found

    def solutions(self, wanted: Sequence[int]) -> list[Solution]:
        readings = self.readings(wanted)
        if suspect := [reading for reading in readings if reading.is_suspect()]:
            worst = max(reading.violation() for reading in suspect)
            warnings.warn(
                f"the variables are {worst:g} from the nearest piece, which is more "
                'than a tolerance explains; see "Tolerances" in docs/limits.md',
                ScaleWarning,
                stacklevel=3,
            )
        return [reading.solution for reading in readings]

    def remove(self) -> None:
        if self.written is not None:
            self.written.remove()
            self.written = None


class _Lazy(Mapping[Any, T], Generic[T]):
    """A mapping whose values are made from the positions of their keys."""

    def __init__(self, position: Mapping[Any, int], make: Callable[[int], T]):
        self._position, self._make = position, make

    def __getitem__(self, key: Any) -> T:
        if key not in self._position:
            raise UnknownLabel(f"there is nothing with the label {show(key)}")
        return self._make(self._position[key])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._position)

    def __len__(self) -> int:
        return len(self._position)


@frozen(eq=False, repr=False, slots=False)
class Added:
    """One formulation in a model."""

    _call: Call
    _entry: int

    @property
    def formulation(self) -> Formulation:
        return self._call.assembly.formulations[self._entry]

    @property
    def weights(self) -> Mapping[Node, Any]:
        """Each node's weight: a variable, or for some methods an expression."""
        return _Lazy(self.formulation.nodes.position, self._weight)

    @cached_property
    def binaries(self) -> tuple[Any, ...]:
        """The binary and integer variables. For a cover, one a level, in order."""
        pattern, columns, _ = self._call.place(self._entry)
        return tuple(self._call.present.column(columns[j]) for j in pattern.binaries)

    @property
    def constraints(self) -> list[Any]:
        """The library's own constraints that hold the rows."""
        return self._call.present.constraints(self._call.place(self._entry).rows)

    def _weight(self, v: int) -> Any:
        call = self._call
        pattern, columns, _ = call.place(self._entry)
        switch = call.entries.switches[self._entry] if pattern.base[v] else number(0)
        pairs = [(columns[j], c) for j, c in pattern.weights.terms(v)]
        column_of = call.assembly.program.column_of
        pairs += [(column_of[x], c) for x, c in switch.terms().items()]
        column = call.present.column
        terms = [column(j) if c == 1 else c * column(j) for j, c in pairs]
        if switch.constant or not terms:
            terms.append(switch.constant)
        return sum(terms[1:], terms[0])

    def solution(self) -> Solution:
        """Read the solved model."""
        return self._call.solutions([self._entry])[0]

    def violation(self) -> float:
        """After a solve, the distance from the user's variables to the nearest piece:
        the largest in any coordinate, each in its own units."""
        return self._call.readings([self._entry])[0].violation()

    def remove(self) -> None:
        """Take out all that the call added. The model then solves as it did before."""
        if len(self._call.entries.which) > 1:
            raise InvalidInput(
                "one entry cannot be removed from an array; remove the whole result, "
                "or give the entry a call of its own"
            )
        self._call.remove()

    def __repr__(self) -> str:
        return f"<Added {self.formulation!r}>"


class AddedArray(_Lazy[Added]):
    """An `Added` for each label, or position, of an array that is not masked."""

    def __init__(self, call: Call | None):
        keys = (call and call.entries.keys) or ()
        super().__init__(dict(zip(keys, range(len(keys)), strict=True)), self._added)
        self._calls = [call] if call else []

    def _added(self, entry: int) -> Added:
        return Added(self._calls[0], entry)

    @property
    def weights(self) -> Mapping[Any, Mapping[Node, Any]]:
        return _Lazy(self._position, lambda e: self._added(e).weights)

    @property
    def binaries(self) -> Mapping[Any, tuple[Any, ...]]:
        return _Lazy(self._position, lambda e: self._added(e).binaries)

    @property
    def constraints(self) -> list[Any]:
        """The library's own constraints that hold the rows of all the entries."""
        return [
            constraint
            for call in self._calls
            for constraint in call.present.constraints(
                range(len(call.assembly.program.system.rows))
            )
        ]

    def solution(self) -> dict[Any, Solution]:
        """Read the solved model once, for every label."""
        found = self._calls[0].solutions(range(len(self))) if self._calls else []
        return dict(zip(self, found, strict=True))

    def violation(self) -> float:
        """The largest of the entries' violations."""
        found = self._calls[0].readings(range(len(self))) if self._calls else []
        return max((reading.violation() for reading in found), default=0.0)

    def remove(self) -> None:
        """Take out all that the call added. The model then solves as it did before."""
        for call in self._calls:
            call.remove()

    def __repr__(self) -> str:
        return f"<AddedArray of {counted(len(self), 'formulation')}>"
