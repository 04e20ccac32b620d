"""A pattern that is written row by row, where tiling a template will not do."""

from collections.abc import Sequence

import numpy as np
from attrs import Factory, define

from bicliques.linear.arrays import Floats
from bicliques.linear.draft import Column, Draft, Slot, Terms
from bicliques.linear.sparse import Sparse
from bicliques.models.program.patterns import Batch, Pattern, ZeroUnless


@define
class PatternDraft(Draft):
    """For entries that have `arity` variables. Those are its first slots."""

    arity: int
    weights: Sparse
    base: Floats
    binaries: Sequence[int] = ()
    indicators: list[ZeroUnless] = Factory(list)

    @staticmethod
    def blank(arity: int, nodes: int = 0) -> "PatternDraft":
        return PatternDraft(arity, Sparse.of([0] * nodes, []), np.zeros(nodes))

    @staticmethod
    def of(pattern: Pattern, values: Floats, arity: int) -> "PatternDraft":
        """One entry of a batch."""
        system, width = pattern.system.with_values(values), pattern.system.width
        kinds = (x.tolist() for x in (system.upper, system.integer, system.lower))
        binaries = pattern.binaries.tolist()
        draft = PatternDraft(arity, pattern.weights, pattern.base, binaries)
        draft.columns += map(Column, pattern.symbols, *kinds)
        for i, sense in enumerate(system.senses.tolist()):
            pairs = system.rows.terms(i)
            terms = {j if j < width else Slot(j - width): c for j, c in pairs}
            draft.row(terms, sense, system.rhs[i])
        return draft

    @property
    def switch(self) -> Slot:
        return Slot(self.arity)

    def weight(self, node: int) -> Terms:
        return {**dict(self.weights.terms(node)), self.switch: self.base[node]}

    def batch(self, entries: Sequence[int]) -> Batch:
        system, binaries = self.system(), np.array(self.binaries, int)
        symbols, values = [x.symbol for x in self.columns], system.rows.values
        made = Pattern(system, values, symbols, self.weights, self.base, binaries)
        tiles = made.batch(entries, np.zeros((len(entries), 0)))
        return tiles._replace(indicators=tuple(self.indicators))
