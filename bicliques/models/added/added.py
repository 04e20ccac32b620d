"""What `add_to` returns. Variables and constraints are the library's own."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, Generic, TypeVar, cast

import numpy as np
from attrs import frozen

from bicliques.core.errors import InvalidInput, UnknownLabel
from bicliques.core.nodes import Node, counted, show
from bicliques.formulations.formulation import Formulation
from bicliques.linear.arrays import Ints
from bicliques.models.added.insertion import Insertion
from bicliques.models.added.solution import Solution
from bicliques.models.program.affine import ZERO

T = TypeVar("T")


class _Lazy(Mapping[Node, T], Generic[T]):
    """A mapping whose values are made from the positions of their keys."""

    def __init__(self, position: Mapping[Node, int], make: Callable[[int], T]):
        self._position, self._make = position, make

    def __getitem__(self, key: Node) -> T:
        if key not in self._position:
            raise UnknownLabel(f"there is nothing with the label {show(key)}")
        return self._make(self._position[key])

    def __iter__(self) -> Iterator[Node]:
        return iter(self._position)

    def __len__(self) -> int:
        return len(self._position)


@frozen(eq=False, repr=False)
class Added:
    """One formulation in a model."""

    _insertion: Insertion
    _entry: int

    @property
    def formulation(self) -> Formulation:
        return self._insertion.assembly.formulations[self._entry]

    @property
    def weights(self) -> Mapping[Node, Any]:
        """Each node's weight: a variable, or for some methods an expression."""
        return _Lazy(self.formulation.nodes.position, self._weight)

    @property
    def binaries(self) -> tuple[Any, ...]:
        """The formulation's integer variables. For a cover, one a level, in order."""
        return self._variables(self._insertion.place(self._entry).pattern.binaries)

    @property
    def integers(self) -> tuple[Any, ...]:
        """Every integer variable that was added: the binaries, and those that guard
        large numbers. With these fixed, what was added is linear and has prices."""
        system = self._insertion.place(self._entry).pattern.system
        return self._variables(np.flatnonzero(system.integer))

    @property
    def constraints(self) -> list[Any]:
        return self._insertion.present.constraints(
            self._insertion.place(self._entry).rows
        )

    def _variables(self, own: Ints) -> tuple[Any, ...]:
        first = self._insertion.place(self._entry).columns.start
        return tuple(self._insertion.present.variables((first + own).tolist()))

    def _weight(self, v: int) -> Any:
        insertion = self._insertion
        pattern, columns, _ = insertion.place(self._entry)
        switch = insertion.entries.switches[self._entry] if pattern.base[v] else ZERO
        if self.formulation.has_variables_for_weights:
            switch = insertion.entries.variables[self._entry][v]
        column_of = insertion.assembly.program.column_of
        factors = {columns[j]: c for j, c in pattern.weights.terms(v)}
        factors |= {column_of[x]: c for x, c in switch.terms().items()}
        pairs = zip(
            factors.values(), insertion.present.variables([*factors]), strict=True
        )
        terms = [x if c == 1 else c * x for c, x in pairs]
        if switch.constant or not terms:
            terms.append(switch.constant)
        return sum(terms[1:], terms[0])

    def solution(self) -> Solution:
        """Read the solved model."""
        return self._insertion.solutions([self._entry])[0]

    def violation(self) -> float:
        """After a solve, the distance from the user's variables to the nearest piece:
        the largest in any coordinate, each in its own units."""
        return self._insertion.readings([self._entry])[0].violation()

    def remove(self) -> None:
        """Take out all that the call added. The model then solves as it did before."""
        if len(self._insertion.entries.things) > 1:
            raise InvalidInput(
                "one entry cannot be removed from an array; remove the whole result, "
                "or give the entry a call of its own"
            )
        self._insertion.remove()

    def __repr__(self) -> str:
        return f"<Added {self.formulation!r}>"


class AddedArray(_Lazy[Added]):
    """An `Added` for each label, or position, of an array that is not masked."""

    def __init__(self, insertion: Insertion | None):
        keys = (insertion and insertion.entries.keys) or ()
        position = dict(zip(keys, range(len(keys)), strict=True))
        super().__init__(position, partial(Added, cast(Insertion, insertion)))
        self._insertion = insertion

    @property
    def weights(self) -> Mapping[Node, Mapping[Node, Any]]:
        return _Lazy(self._position, lambda e: self._make(e).weights)

    @property
    def binaries(self) -> Mapping[Node, tuple[Any, ...]]:
        return _Lazy(self._position, lambda e: self._make(e).binaries)

    @property
    def integers(self) -> Mapping[Node, tuple[Any, ...]]:
        return _Lazy(self._position, lambda e: self._make(e).integers)

    @property
    def constraints(self) -> list[Any]:
        """Those of all the entries."""
        if (insertion := self._insertion) is None:
            return []
        return insertion.present.constraints(
            range(len(insertion.assembly.program.system.rows))
        )

    def solution(self) -> dict[Node, Solution]:
        """Read the solved model once, for every label."""
        found = self._insertion.solutions(range(len(self))) if self._insertion else []
        return dict(zip(self, found, strict=True))

    def violation(self) -> float:
        """The largest of the entries' violations."""
        found = self._insertion.readings(range(len(self))) if self._insertion else []
        return max((reading.violation() for reading in found), default=0.0)

    def remove(self) -> None:
        """Take out all that the call added. The model then solves as it did before."""
        if self._insertion:
            self._insertion.remove()

    def __repr__(self) -> str:
        return f"<AddedArray of {counted(len(self), 'formulation')}>"
