"""What `add_to` returns: the variables it made, and their values in a solution."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
from attrs import frozen

from bicliques.adapters.base import Adapter
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import UnknownLabel
from bicliques.core.families import Subsets
from bicliques.core.nodes import Array, Node, counted, show
from bicliques.formulations.formulation import Formulation
from bicliques.geometry.function import PiecewiseLinear

T = TypeVar("T")
_ZERO = 1e-6  # a solver's tolerance


@frozen
class Solution:
    """Each node's weight, and the chosen `piece` as its index among the `sets`.

    `nodes` are that piece's. Where nothing is on, `piece` is None. A cover or a
    scheme has no pieces, so its `nodes` are those with weight.
    """

    weights: dict[Node, float]
    piece: int | None
    nodes: frozenset[Node]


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

    formulation: Formulation
    _disjunction: Disjunction | None
    _adapter: Adapter
    _first: int
    _active: Any

    @property
    def weights(self) -> Mapping[Node, Any]:
        """Each node's weight: a variable, or for some methods an expression."""
        return _Lazy(self.formulation.nodes.position, self._weight)

    @cached_property
    def binaries(self) -> tuple[Any, ...]:
        """The binary and integer variables. For a cover, one a level, in order."""
        whole = np.flatnonzero(self.formulation.template.system.integer)
        return tuple(self._adapter.column(self._first + j) for j in whole.tolist())

    def _weight(self, v: int) -> Any:
        template, adapter = self.formulation.template, self._adapter
        terms = [
            adapter.column(self._first + j)
            if c == 1
            else c * adapter.column(self._first + j)
            for j, c in template.weights.terms(v)
        ]
        if template.base[v]:
            on = self._active
            terms.append(on if type(on) is float else adapter.native(on))
        return sum(terms[1:], terms[0])

    def solution(self) -> Solution:
        """Read the solved model."""
        stop = self._first + self.formulation.template.system.width
        return self._read(self._adapter.solved(self._first, stop))

    def _read(self, values: Array) -> Solution:
        template, nodes = self.formulation.template, self.formulation.nodes
        weights = template.weights @ values
        if template.base.any():
            on = self._active
            weights += template.base * (
                on if type(on) is float else self._adapter.value(on)
            )
        weights = weights.clip(0)
        found = dict(zip(nodes, weights.tolist(), strict=True))
        if self._disjunction is None or weights.max() < _ZERO * 100:
            return Solution(
                found, None, frozenset(nodes.at(np.flatnonzero(weights > _ZERO)))
            )
        piece, members = self._piece(self._disjunction, weights)
        return Solution(found, piece, frozenset(nodes.at(members)))

    def _piece(self, disjunction: Disjunction, weights: Array) -> tuple[int, Array]:
        family, region = disjunction.family, self.formulation.region
        if isinstance(family, Subsets):
            members = np.argsort(-weights, kind="stable")[: family.k]
            return family.holder(members) or 0, members
        sets = family.listed()
        held = sets @ weights
        piece = int(held.argmax())
        if isinstance(region, PiecewiseLinear) and held[piece] < 1 - _ZERO:
            # A one-sided model may spread its weights over a convex stretch.
            at = weights @ region.points[:, : region.inputs] / weights.sum()
            piece = region.locate(at)[0]
        return piece, sets.row(piece)

    def __repr__(self) -> str:
        return f"<Added {self.formulation!r}>"


class AddedArray(_Lazy[Added]):
    """An `Added` for each label, or position, of an array that is not masked."""

    def __init__(self, labels: Sequence[Any], make: Callable[[int], Added], width: int):
        super().__init__(dict(zip(labels, range(len(labels)), strict=True)), make)
        self._width = width

    @property
    def weights(self) -> Mapping[Any, Mapping[Node, Any]]:
        return _Lazy(self._position, lambda i: self._make(i).weights)

    @property
    def binaries(self) -> Mapping[Any, tuple[Any, ...]]:
        return _Lazy(self._position, lambda i: self._make(i).binaries)

    def solution(self) -> dict[Any, Solution]:
        """Read the solved model once, for every label."""
        found, values = {}, None
        for label, added in self.items():
            values = added._adapter.solved(0, self._width) if values is None else values
            found[label] = added._read(values[added._first :])
        return found

    def __repr__(self) -> str:
        return f"<AddedArray of {counted(len(self), 'formulation')}>"
