"""What a method makes of a disjunction, before its nodes have coordinates."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import field, frozen

from bicliques.core.cover import Cover
from bicliques.core.linear import EQ, LE, LinearSystem
from bicliques.core.nodes import Array
from bicliques.core.sparse import Sparse, content, offsets, read_only


@frozen
class Block:
    """Consecutive columns that share a symbol.

    A column's subscripts are its row of `numbers`, then the node at its entry of
    `at`, unless that is empty.
    """

    symbol: str
    numbers: Array = field(converter=read_only, eq=content)
    at: Array = field(converter=read_only, eq=content)

    @staticmethod
    def by_number(symbol: str, count: int) -> "Block":
        return Block(symbol, np.arange(1, count + 1)[:, None], np.zeros(0, int))

    @staticmethod
    def by_node(symbol: str, at: Array) -> "Block":
        return Block(symbol, np.zeros((len(at), 0), int), at)

    @staticmethod
    def by_member(symbol: str, sets: Sparse) -> "Block":
        """A column for each node of each alternative."""
        return Block(symbol, sets.rows[:, None] + 1, sets.columns)

    def __len__(self) -> int:
        return len(self.numbers)

    def subscripts(self, labels: Sequence[Any]) -> list[list[Any]]:
        """Those of each column, with the nodes called by these labels."""
        listed: list[list[Any]] = self.numbers.tolist()
        for row, v in zip(listed, self.at.tolist(), strict=False):
            row.append(labels[v])
        return listed


@frozen
class Template:
    """A system whose solutions give the nodes' weights, as `weights @ x + base`.

    Multiply its constants by a binary, and zero switches every weight off. The
    continuous columns' upper bounds follow from the rows.

    For display, the first `left[i]` terms of row i stand left of its sign, and
    `beside[i]` sets it on the same line as the row before.

    With `ceilings`, the last columns each choose one of those sets of nodes, and
    the first coordinate gets a further row: it is at most its largest in that set.
    """

    system: LinearSystem
    blocks: tuple[Block, ...]
    weights: Sparse
    base: Array = field(converter=read_only, eq=content)
    left: Array = field(converter=read_only, eq=content)
    beside: Array = field(converter=read_only, eq=content)
    ideal: bool | None
    cover: Cover | None = field(default=None, eq=False)
    ceilings: Sparse | None = None

    @property
    def has_weight_columns(self) -> bool:
        """Are the weights themselves the first columns?"""
        return self.blocks[0].symbol == "lambda"


def linked(template: Template, dimension: int, sense: int) -> tuple[Array, Array]:
    """The coordinate on the left of each row that ties one down, and its sense."""
    more = bool(template.ceilings)
    senses = [EQ] * (dimension - 1) + [sense] + [LE] * more
    return np.arange(len(senses)) % dimension, np.array(senses, np.int8)


def link(template: Template, points: Array) -> tuple[Array, Array, Array]:
    """The right sides of the rows of `linked`, for points of shape (..., N, D).

    That is the columns involved, their coefficients (..., rows, columns), and the
    constants (..., rows). Fractions stay exact.
    """
    along = points.swapaxes(-1, -2)
    constants = along[..., np.flatnonzero(template.base)].sum(axis=-1)
    if template.has_weight_columns:
        return np.arange(along.shape[-1]), along, constants
    by_column = template.weights.transpose(template.system.width)
    used = np.flatnonzero(by_column.lengths)
    terms = along[..., by_column.columns] * by_column.values.astype(int)
    table = np.add.reduceat(terms, by_column.starts[used], axis=-1)
    if sets := template.ceilings:
        table = np.concatenate([table, 0 * table[..., :1, :]], axis=-2)
        table[..., -1, -len(sets) :] = np.maximum.reduceat(
            along[..., 0, sets.columns], sets.starts[:-1], axis=-1
        )
        constants = np.concatenate([constants, 0 * constants[..., :1]], axis=-1)
    return used, table, constants


def singles(columns: Array, values: Any = 1.0) -> Sparse:
    """A row for each of these columns."""
    return Sparse.of_table(np.asarray(columns)[:, None], values)


class Builder:
    """Collects a template's columns and rows."""

    def __init__(self) -> None:
        self._blocks: list[Block] = []
        self._columns: list[tuple[Array, ...]] = []
        self._matrices: list[Sparse] = []
        self._rows: list[tuple[Array, ...]] = []

    def columns(self, block: Block, upper: Any = 1.0, integer: bool = False) -> Array:
        """Add columns from 0 to `upper`, and return their numbers."""
        first, zeros = (
            int(offsets(list(map(len, self._blocks)))[-1]),
            np.zeros(len(block)),
        )
        self._blocks.append(block)
        self._columns.append((zeros, zeros + upper, np.full(len(block), integer)))
        return first + np.arange(len(block))

    def binaries(self, count: int) -> Array:
        return self.columns(Block.by_number("z", count), integer=True)

    def simplex(self, block: Block, integer: bool = False) -> Array:
        """Add columns that sum to 1."""
        columns = self.columns(block, integer=integer)
        self.rows(Sparse.of_table(columns[None]), EQ, constant=1)
        return columns

    def weights(self, n: int) -> Sparse:
        """Add a weight for each node as the first columns, and return the identity."""
        return singles(self.simplex(Block.by_node("lambda", np.arange(n))))

    def rows(
        self,
        left: Sparse,
        sense: Any,
        right: Sparse | None = None,
        constant: Any = 0,
        paired: bool = False,
    ) -> None:
        """Add `left` `sense` `constant + right`, two to a line if `paired`."""
        height = len(left)
        self._matrices.append(left if right is None else left.beside(right.scale(-1)))
        self._rows.append(
            (
                np.zeros(height, np.int8) + np.asarray(sense, np.int8),
                np.zeros(height) + constant,
                left.lengths,
                (np.arange(height) % 2 == 1) & paired,
            )
        )

    def finish(
        self,
        weights: Sparse,
        ideal: bool | None,
        base: Any = 0,
        cover: Cover | None = None,
    ) -> Template:
        lower, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        senses, rhs, left, beside = map(np.concatenate, zip(*self._rows, strict=True))
        rows = Sparse.stack(self._matrices)
        system = LinearSystem(lower, upper, integer, rows, senses, rhs)
        constants = np.zeros(len(weights)) + base
        blocks = tuple(self._blocks)
        return Template(system, blocks, weights, constants, left, beside, ideal, cover)
