"""A template, tied to an entry's variables and its switch."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from attrs import frozen

from bicliques.formulations.template import Template
from bicliques.linear.arrays import Floats, Ints, Signs
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import LinearSystem


@frozen(eq=False)
class Pattern:
    """What one entry adds. Past its width, the system's columns are the entry's
    variables and then its switch. Its first coefficients are `shared` by all entries.

    The nodes' weights are `weights @ columns + base * switch`. `binaries` are the
    formulation's own integer columns. For a region, `coordinate_rows` has the row that
    ties each coordinate to the weights.
    """

    system: LinearSystem
    shared: Floats
    symbols: Sequence[str]
    weights: Sparse
    base: Floats
    binaries: Ints
    coordinate_rows: Sequence[int] = ()

    @staticmethod
    def of(
        template: Template, rays: int, arity: int, ties: Sparse, senses: Signs
    ) -> "Pattern":
        """The template, a column for each ray, and the rows that tie them. The switch
        multiplies every constant, so that off leaves only the zero solution."""
        own = template.switchable
        switch = np.full(len(own.rows), own.width + rays + arity)
        switched = own.rows.beside(singles(switch, -own.rhs).without_zeros())
        system = LinearSystem(
            np.append(own.lower, np.zeros(rays)),
            np.append(own.upper, np.full(rays, np.inf)),
            np.append(own.integer, np.zeros(rays, bool)),
            Sparse.stack([switched, ties]),
            np.append(own.senses, senses),
            np.zeros(len(switched) + len(ties)),
        )
        symbols, binaries = (
            template.symbols + ["mu"] * rays,
            np.flatnonzero(own.integer),
        )
        return Pattern(
            system, switched.values, symbols, template.weights, template.base, binaries
        )

    def batch(self, entries: Sequence[int], ties: Floats) -> "Batch":
        """For entries whose other coefficients are a row each of `ties`."""
        shared = self.shared[None].repeat(len(entries), axis=0)
        return Batch(self, entries, np.concatenate([shared, ties], axis=1))


class ZeroUnless(NamedTuple):
    """An indicator constraint: while the binary `on` is 0, so is the `column`."""

    on: int
    column: int


class Batch(NamedTuple):
    """Entries that share a pattern, each with its own row of coefficients. The
    `indicators` are on the pattern's own columns."""

    pattern: Pattern
    entries: Sequence[int]
    values: Floats
    indicators: Sequence[ZeroUnless] = ()


def tiled(batches: Sequence[Batch], slots: int) -> LinearSystem:
    """The entries' systems, one after another. Past the width, each entry in turn has
    `slots` columns for its variables and its switch."""
    if len(batches) == 1 == len(batches[0].entries):
        return batches[0].pattern.system.with_values(batches[0].values[0])
    total = sum(batch.pattern.system.width * len(batch.entries) for batch in batches)
    columns, first = [], 0
    for pattern, entries, *_ in batches:
        width, within = pattern.system.width, pattern.system.rows.columns
        placed = (first + width * np.arange(len(entries)))[:, None] + within
        theirs = np.flatnonzero(within >= width)
        slot = total + slots * np.array(entries)
        placed[:, theirs] = slot[:, None] + (within[theirs] - width)
        columns.append(placed.ravel())
        first += width * len(entries)
    systems = [batch.pattern.system for batch in batches for _ in batch.entries]
    lengths = [np.tile(p.pattern.system.rows.lengths, len(p.entries)) for p in batches]
    values = np.concatenate([batch.values.ravel() for batch in batches])
    return LinearSystem(
        np.concatenate([system.lower for system in systems]),
        np.concatenate([system.upper for system in systems]),
        np.concatenate([system.integer for system in systems]),
        Sparse.of(np.concatenate(lengths), np.concatenate(columns), values),
        np.concatenate([system.senses for system in systems]),
        np.concatenate([system.rhs for system in systems]),
    )
