"""Sets that are too large to store, but can be counted, searched and walked."""

from collections.abc import Callable, Iterable, Iterator, Set
from itertools import islice
from typing import Any, TypeVar

from attrs import frozen

from bicliques.core.limits import check_limit
from bicliques.core.nodes import show

T = TypeVar("T")


@frozen(eq=False, repr=False)
class View(Set[T]):
    """A read-only set of edges or of sets of nodes, made on demand."""

    what: str
    _count: Callable[[], int]
    _walk: Callable[[], Iterator[T]]
    _has: Callable[[Any], bool]

    @classmethod
    def _from_iterable(cls, found: Iterable[Any]) -> frozenset[Any]:
        return frozenset(found)

    def __len__(self) -> int:
        return self._count()

    def __iter__(self) -> Iterator[T]:
        check_limit("iterated", len(self), self.what)
        return self._walk()

    def __contains__(self, item: object) -> bool:
        return isinstance(item, Iterable) and self._has(item)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Set):
            return NotImplemented
        # An edge may be written either way round, or as a set.
        return self >= other and len(self) == len(set(map(frozenset, other)))

    def __repr__(self) -> str:
        first = [show(item) for item in islice(self._walk(), 7)]
        return "{" + ", ".join([*first[:6], "..."] if len(first) > 6 else first) + "}"
