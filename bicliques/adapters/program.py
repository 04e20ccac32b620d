"""Many formulations side by side, tied to a user's variables: one flat program."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from attrs import frozen

from bicliques.core.errors import ScaleWarning
from bicliques.core.linear import LE, LinearSystem
from bicliques.core.nodes import Array
from bicliques.core.sparse import Sparse
from bicliques.formulations.template import Template, link, linked


class Group(NamedTuple):
    """Entries that share a template.

    For entry g, linking row i says that operand `operands[g, i]` is `senses[i]` of
    `constants[g, i]` plus row i of `pattern` with the values `values[g]`. Columns
    past the template's are the multipliers of rays.
    """

    template: Template
    entries: Array
    operands: Array
    pattern: Sparse
    values: Array
    constants: Array
    senses: Array
    rays: int = 0

    @property
    def width(self) -> int:
        return self.template.system.width + self.rays


def coordinates(
    template: Template, entries: Array, operands: Array, table: Array, sense: int
) -> Group:
    """Each operand is a coordinate. `table[g]` has an entry's points, then its rays."""
    n, (left, senses) = len(template.weights), linked(template, table.shape[2], sense)
    _check_scale(table, n)
    used, values, constants = link(template, table[:, :n])
    if rays := table.shape[1] - n:
        used = np.append(used, template.system.width + np.arange(rays))
        values = np.concatenate([values, table[:, n:, left].swapaxes(1, 2)], axis=2)
    pattern = Sparse.of_table(used[None].repeat(len(left), 0))
    operands, values = operands[:, left], values.reshape(len(entries), -1)
    return Group(template, entries, operands, pattern, values, constants, senses, rays)


def gates(template: Template, entries: Array, operands: Array, reach: Array) -> Group:
    """Each operand is at most `reach` times its node's weight."""
    if reach.max(initial=0) >= 1e7:
        warnings.warn(
            f"with a coefficient of {reach.max():.3g}, a binary within a solver's "
            "tolerance of 0 lets a variable be positive; tighten the upper bounds",
            ScaleWarning,
            stacklevel=4,  # the caller of add_to
        )
    pattern = template.weights if reach.shape[1] else Sparse.of([], [])
    values = reach[:, pattern.rows] * pattern.values
    constants, senses = (
        reach * template.base[: len(pattern)],
        np.full(len(pattern), LE, np.int8),
    )
    return Group(template, entries, operands, pattern, values, constants, senses)


def _check_scale(table: Array, n: int) -> None:
    """Warn of coordinates that solvers drop, refuse or cannot tell apart."""
    axes = np.ascontiguousarray(table.swapaxes(1, 2))
    sizes, span = abs(axes), np.ptp(axes[..., :n], axis=2)
    largest = sizes.max(axis=2)
    noise = 1e-14 * largest  # such as sin(pi), which is as well dropped
    faults = {
        "reaches 1e9 or more": largest >= 1e9,
        "has values of 1e-9 or less, which solvers drop": (
            (sizes <= 1e-9) & (sizes > noise[..., None])
        ).any(axis=2),
        "varies by less than a solver's tolerance": (span > noise)
        & (span < 1e-6 * largest.clip(1)),
    }
    for fault, found in faults.items():
        if found.any():
            at = np.argwhere(found)[0, 1] + 1
            message = f"coordinate {at} {fault}; change its units or its origin"
            warnings.warn(message, ScaleWarning, stacklevel=5)
            return


@frozen(eq=False)
class Program:
    """`system`, with `outer @ operands` added to the left of its rows.

    The system's columns are new. The operands are the user's variables and
    expressions.
    """

    system: LinearSystem
    outer: Sparse
    operands: Sequence[Any]
    groups: Sequence[Group]

    def symbols(self) -> Iterator[str]:
        """The symbol of each new column."""
        for group in self.groups:
            one = [b.symbol for b in group.template.blocks for _ in range(len(b))]
            yield from (one + ["mu"] * group.rays) * len(group.entries)

    def names(self, prefix: str, first: int = 0) -> list[str]:
        """A name for each new column, numbered on from `first`."""
        return [f"{prefix}_{s}{j}" for j, s in enumerate(self.symbols(), first)]

    def row_names(self, prefix: str, first: int = 0) -> list[str]:
        return [f"{prefix}_row{first + i}" for i in range(len(self.outer))]


def assemble(groups: list[Group], operands: list[Any], active: int | None) -> Program:
    """Lay out the groups in order. Entry e's switch is operand `active + e`.

    A switch multiplies every constant, so that off leaves only the zero solution.
    """
    parts, first, height = [], 0, 0
    outer: list[tuple[Array, ...]] = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
    for group in groups:
        own, count, linked = (
            group.template.system,
            len(group.entries),
            len(group.senses),
        )
        each, rays = len(own.rows) + linked, np.zeros(group.rays)
        starts = first + group.width * np.arange(count)[:, None]
        rhs = np.concatenate([own.rhs[None].repeat(count, 0), group.constants], axis=1)
        values = np.empty((count, len(own.rows.values) + group.values.shape[1]))
        values[:, : len(own.rows.values)] = own.rows.values
        np.negative(group.values, out=values[:, len(own.rows.values) :])
        rows = height + np.arange(count * each).reshape(count, each)
        ones = np.ones(count * linked)
        outer.append((rows[:, each - linked :].ravel(), group.operands.ravel(), ones))
        if active is not None:
            g, i = np.nonzero(rhs)
            outer.append((rows[g, i], active + group.entries[g], -rhs[g, i]))
            rhs = np.zeros_like(rhs)
        repeated = (
            (own.lower, rays),
            (own.upper, rays + np.inf),
            (own.integer, rays > 0),
            (own.senses, group.senses),
            (own.rows.lengths, group.pattern.lengths),
        )
        columns = starts + np.append(own.rows.columns, group.pattern.columns)
        tiled = [np.concatenate(pair * count) for pair in repeated]
        parts.append((*tiled, columns.ravel(), values.ravel(), rhs.ravel()))
        first, height = first + count * group.width, height + count * each
    lower, upper, integer, senses, lengths, columns, values, rhs = (
        np.concatenate(arrays) if len(arrays) > 1 else arrays[0]
        for arrays in zip(*parts, strict=True)
    )
    links = Sparse.of_entries(height, *map(np.concatenate, zip(*outer, strict=True)))
    if float in map(type, operands):  # plain numbers belong on the right
        free = np.array([type(x) is not float for x in operands])
        rhs = rhs - links @ np.array([x if type(x) is float else 0 for x in operands])
        places, kept = (free.cumsum() - 1)[links.columns], free[links.columns]
        links = Sparse(links.starts, places, links.values * kept).without_zeros()
    matrix = Sparse.of(lengths, columns, values).without_zeros()
    return Program(
        LinearSystem(lower, upper, integer, matrix, senses, rhs),
        links,
        [x for x in operands if type(x) is not float],
        groups,
    )
