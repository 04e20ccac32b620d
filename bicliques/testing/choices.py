"""Making a case from a sequence of choices, so that one recipe serves three ways:
every small case, Hypothesis's draws, and an even spread of sizes."""

from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import NamedTuple, TypeAlias, TypeVar

from hypothesis import strategies as st

T = TypeVar("T")
SMALL = 3  # nodes of a case, where every one is tried
LARGE = 257  # nodes, from which a position no longer fits in a byte


class Source(NamedTuple):
    """`below(n)` chooses one of 0..n-1, and 0 is the simplest. `size` is about the
    most nodes that the case should have."""

    below: Callable[[int], int]
    size: int

    @property
    def is_small(self) -> bool:
        return self.size <= SMALL

    @property
    def is_large(self) -> bool:
        return self.size >= LARGE

    def between(self, least: int, most: int) -> int:
        return least + self.below(most - least + 1)

    def one_of(self, options: Sequence[T]) -> T:
        return options[self.below(len(options))]

    def shuffled(self, items: Sequence[T]) -> list[T]:
        left = list(items)
        return [left.pop(self.below(len(left))) for _ in items]

    def at_most(self, size: int) -> "Source":
        return Source(self.below, min(size, self.size))

    def usually(self, size: int) -> "Source":
        """Of at most this size, but for the few large cases."""
        return self if self.is_large else self.at_most(size)


Recipe: TypeAlias = Callable[[Source], T]


def every(recipe: Recipe[T]) -> Iterator[T]:
    """The small cases, by counting through the choices like an odometer."""
    chosen: list[int] = []
    limits: list[int] = []

    def below(n: int) -> int:
        limits.append(n)
        if len(limits) > len(chosen):
            chosen.append(0)
        return chosen[len(limits) - 1]

    while True:
        yield recipe(Source(below, SMALL))
        while chosen and chosen[-1] + 1 == limits[len(chosen) - 1]:
            chosen.pop()
        if not chosen:
            return
        chosen[-1] += 1
        limits.clear()


def drawn(recipe: Recipe[T], size: int) -> st.SearchStrategy[T]:
    """Cases that shrink."""

    @st.composite
    def cases(draw: st.DrawFn) -> T:
        return recipe(Source(lambda n: draw(st.integers(0, n - 1)), size))

    return cases()


def spread(recipe: Recipe[T], size: int, count: int, seed: int) -> Iterator[T]:
    """Cases of rising size. Hypothesis favours small ones; these make up for it."""
    rng = Random(seed)
    for i in range(1, count + 1):
        yield recipe(Source(rng.randrange, SMALL + 1 + (size - SMALL) * i // count))


def large(recipe: Recipe[T], count: int, seed: int) -> Iterator[T]:
    """A few cases of some 300 nodes."""
    rng = Random(seed)
    return (recipe(Source(rng.randrange, LARGE + 60)) for _ in range(count))
