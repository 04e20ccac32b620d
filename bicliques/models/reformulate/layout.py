"""Laying patterns on the columns of a whole model."""

from collections.abc import Callable, Hashable

import numpy as np

from bicliques.linear.arrays import Ints
from bicliques.linear.sparse import Sparse, distinct
from bicliques.linear.system import LinearSystem
from bicliques.models.program.drafts import PatternDraft
from bicliques.models.program.patterns import Batch, tiled
from bicliques.models.program.program import Live, Program
from bicliques.models.program.totals import ALWAYS


class Layout:
    """Parts on a model's columns. An entry is known by where its operands begin."""

    def __init__(self) -> None:
        self.operands: list[Ints | list[int]] = []
        self.count = 0
        self.batches: list[Batch] = []
        self.shared: dict[Hashable, tuple[Batch, list[int]]] = {}

    def entry(self, columns: Ints | list[int], switch: int = ALWAYS) -> int:
        self.operands += [columns, [switch]]
        self.count += len(columns) + 1
        return self.count - len(columns) - 1

    def add(
        self, entry: int, key: Hashable, make: Callable[[], PatternDraft | Batch]
    ) -> None:
        """Entries with the same key share what is made for the first."""
        if key not in self.shared:
            made = make()
            self.shared[key] = (
                made.batch([0]) if isinstance(made, PatternDraft) else made,
                [],
            )
        self.shared[key][1].append(entry)

    def program(self, live: set[Live]) -> Program | None:
        batches = self.batches + [
            Batch(one.pattern, entries, one.values.repeat(len(entries), axis=0))
            for one, entries in self.shared.values()
        ]
        if not batches:
            return None
        system, operands = tiled(batches, 1), np.concatenate(self.operands).astype(int)
        width, variables = system.width, distinct(operands[operands != ALWAYS])
        is_one = np.append(np.zeros(width, bool), operands == ALWAYS)
        place = np.append(np.arange(width), width + variables.searchsorted(operands))
        given = system.rows
        rows = Sparse(given.starts, place[given.columns], given.values)
        rows = rows.where(~is_one[given.columns] & (given.values != 0))
        ends = system.lower, system.upper, system.integer
        placed = LinearSystem(*ends, rows, system.senses, system.rhs - given @ is_one)
        return Program(placed, variables.tolist(), batches, frozenset(live))
