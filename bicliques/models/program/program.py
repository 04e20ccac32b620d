"""The `Program`: many patterns side by side, on a user's variables."""

from collections.abc import Iterator, Sequence, Set
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple, TypeVar

from attrs import field, frozen

from bicliques.formulations.template import Ordered
from bicliques.geometry.resolution import Tolerances
from bicliques.linear.arrays import Ints
from bicliques.linear.system import LinearSystem
from bicliques.models.program.patterns import Batch, Pattern, ZeroUnless

T = TypeVar("T")


class Place(NamedTuple):
    """Where one entry stands in a program."""

    pattern: Pattern
    columns: range
    rows: range


class Kind(NamedTuple):
    """The new columns of one type."""

    name: str
    columns: Ints


class Live(NamedTuple):
    """In its rows of this sense, a variable's reach multiplies the other terms."""

    variable: int
    sense: int


@frozen(eq=False, slots=False)
class Program:
    """New columns and rows. Past its width, the system's columns are the user's
    `variables`, by their adapter's numbers. No row is empty or names one twice."""

    system: LinearSystem
    variables: Sequence[int]
    batches: Sequence[Batch]
    live: Set[Live] = frozenset()
    sets: Sequence[Ordered] = ()
    tolerances: Tolerances = field(factory=Tolerances)

    def symbols(self) -> Iterator[str]:
        """The symbol of each new column."""
        for batch in self.batches:
            yield from list(batch.pattern.symbols) * len(batch.entries)

    def ranges(self) -> Iterator[tuple[float, float, bool]]:
        """The bounds of each new column, and whether it is an integer."""
        ends = self.system.lower, self.system.upper, self.system.integer
        return zip(*(end.tolist() for end in ends), strict=True)

    def kinds(self) -> list[Kind]:
        """The continuous, the binary and the other integer columns, if any."""
        integer, binary = self.system.integer, self.system.binary
        flags = {"continuous": ~integer, "binary": binary, "integer": integer ^ binary}
        found = [Kind(name, flagged.nonzero()[0]) for name, flagged in flags.items()]
        return [kind for kind in found if len(kind.columns)]

    def terms(self, columns: Sequence[T]) -> Iterator[list[tuple[T, float]]]:
        """Each row's (column, coefficient) pairs, given an object for each column."""
        rows = self.system.rows
        objects = map(columns.__getitem__, rows.columns.tolist())
        pairs = list(zip(objects, rows.values.tolist(), strict=True))
        return (pairs[start:end] for start, end in pairwise(rows.starts.tolist()))

    def indicators(self) -> Iterator[ZeroUnless]:
        """Each indicator constraint, on the new columns."""
        for batch in self.batches:
            for entry, one in product(batch.entries, batch.indicators):
                own = self.places[entry].columns
                yield ZeroUnless(own[one.on], own[one.column])

    @cached_property
    def places(self) -> dict[int, Place]:
        found, column, row = {}, 0, 0
        for pattern, entries, *_ in self.batches:
            width, height = pattern.system.width, len(pattern.system.rows)
            for entry in entries:
                columns, rows = range(column, column + width), range(row, row + height)
                found[entry] = Place(pattern, columns, rows)
                column, row = columns.stop, rows.stop
        return found

    @cached_property
    def column_of(self) -> dict[int, int]:
        """The column of each of the user's variables."""
        return {v: j for j, v in enumerate(self.variables, self.system.width)}
