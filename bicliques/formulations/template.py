"""What a method makes of a disjunction, before its nodes have coordinates."""

from collections.abc import Sequence
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray

from bicliques.core.cover import Cover
from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import Node
from bicliques.linear.arrays import Floats, Ints, KeepsArrays, Signs, content, read_only
from bicliques.linear.exact import ExactSystem
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import EQ, GE, LE, LinearSystem

Numbers: TypeAlias = NDArray[np.float64 | np.object_]  # floats, or exact numbers


@frozen
class Block(KeepsArrays):
    """Consecutive columns that share a symbol.

    A column's subscripts are its row of `numbers`, then the node at its entry of
    `at`, unless that is empty.
    """

    symbol: str
    numbers: Ints = field(converter=read_only, eq=content)
    at: Ints = field(converter=read_only, eq=content)

    @staticmethod
    def by_number(symbol: str, count: int) -> "Block":
        return Block(symbol, np.arange(1, count + 1)[:, None], np.zeros(0, int))

    @staticmethod
    def by_node(symbol: str, at: Ints) -> "Block":
        return Block(symbol, np.zeros((len(at), 0), int), at)

    @staticmethod
    def by_member(symbol: str, sets: Sparse) -> "Block":
        """A column for each node of each alternative."""
        return Block(symbol, sets.rows[:, None] + 1, sets.columns)

    def __len__(self) -> int:
        return len(self.numbers)

    def subscripts(self, labels: Sequence[Node]) -> list[list[Node]]:
        """Those of each column, with the nodes called by these labels."""
        listed: list[list[Node]] = self.numbers.tolist()
        for row, v in zip(listed, self.at.tolist(), strict=False):
            row.append(labels[v])
        return listed


class Purpose(IntEnum):
    """What a row is for, where a reader of the template needs to know."""

    OTHER = 0
    DEFINITION = 1  # of a coordinate, or of a weight that is not a column
    WEIGHTS_SUM = 2  # the weights sum to 1
    SIDE_A = 3  # sum(lambda[A]) <= z
    SIDE_B = 4  # sum(lambda[B]) <= 1 - z
    BRANCH = 5  # sum(lambda[outside a branch]) <= 1 - w
    CODE_BIT = 6  # sum(gamma[alternatives whose code has the bit]) = z
    UNFILLED = 7  # delta <= z
    FILLED = 8  # z <= delta
    LEAST_CODE = 9  # sum(code * lambda) <= zeta
    GREATEST_CODE = 10  # sum(code * lambda) >= zeta


class Implied(Protocol):
    """A further row that a method puts on a coordinate, though the others imply it."""

    @property
    def coordinate(self) -> int: ...

    @property
    def sense(self) -> int: ...

    def coefficients(self, points: Numbers, columns: Ints) -> Numbers:
        """Its right side over these columns, for points of shape (..., N, D)."""


class Link(NamedTuple):
    """Row i: coordinate `coordinates[i]` is `senses[i]` of `constants[..., i]` plus
    `coefficients[..., i, :]` times the template's `columns`."""

    coordinates: list[int]
    senses: list[int]
    columns: Ints
    coefficients: Numbers
    constants: Numbers


class _ByColumn(NamedTuple):
    """The weights, read by the columns that enter them."""

    columns: Ints
    starts: Ints
    nodes: Ints
    factors: Ints
    based: Ints  # the nodes whose weights have the constant 1


class Ordered(NamedTuple):
    """A solver's own SOSk, on these columns."""

    k: int
    columns: tuple[int, ...]


class UserRows(NamedTuple):
    """A user's own: the symbol of each column, the relation of each row, and the
    system before rounding."""

    columns: tuple[Any, ...]
    relations: tuple[Any, ...]
    exact: ExactSystem


@frozen(cache_hash=True)
class Template(KeepsArrays):
    """A system whose solutions give the nodes' weights, as `weights @ x + base`.

    Multiply its constants by a binary, and zero switches every weight off. The
    continuous columns' upper bounds follow from the rows.
    """

    system: LinearSystem
    blocks: tuple[Block, ...]
    weights: Sparse
    base: Floats = field(converter=read_only, eq=content)
    ideal: bool | None
    cover: Cover | None = field(default=None, eq=False)
    implied: tuple[Implied, ...] = ()
    # Do its weights only say which of a user's variables may be nonzero?
    only_bounds_variables: bool = False
    stated: UserRows | None = None
    ordered: Ordered | None = None
    purposes: Signs = field(eq=False, kw_only=True)  # a `Purpose` for each row

    def block(self, symbol: str) -> Block:
        return next(block for block in self.blocks if block.symbol == symbol)

    def terms_by_integer(self, purpose: Purpose) -> Sparse:
        """For rows that each have one integer variable: their other terms, with the
        rows in the order of those variables."""
        rows = self.system.rows.take(np.flatnonzero(self.purposes == purpose))
        is_integer = self.system.integer[rows.columns]
        return rows.where(~is_integer).take(np.argsort(rows.columns[is_integer]))

    def check_rows_suffice(self) -> None:
        if self.ordered:
            raise InvalidInput(
                "a native formulation is more than rows; use another method"
            )

    @cached_property
    def switchable(self) -> LinearSystem:
        """The system, such that a switch need only multiply the rows' constants. For a
        user's own, that takes a row for each bound but 0."""
        own = self.system
        if self.stated is None:
            return own
        ends, senses = np.append(own.lower, own.upper), np.repeat([GE, LE], own.width)
        bounds = np.flatnonzero(np.isfinite(ends) & (ends != 0))
        return LinearSystem(
            own.lower.clip(max=0),
            own.upper.clip(0),
            own.integer,
            Sparse.stack([own.rows, singles(bounds % own.width)]),
            np.append(own.senses, senses[bounds]).astype(np.int8),
            np.append(own.rhs, ends[bounds]),
        )

    @property
    def has_weight_columns(self) -> bool:
        """Are the weights themselves the first columns?"""
        return self.blocks[0].symbol == "lambda"

    @cached_property
    def symbols(self) -> list[str]:
        """That of each column."""
        return [block.symbol for block in self.blocks for _ in range(len(block))]

    @cached_property
    def _by_column(self) -> _ByColumn:
        turned = self.weights.transpose(self.system.width)
        used, factors = np.flatnonzero(turned.lengths), turned.values.astype(int)
        based = np.flatnonzero(self.base)
        return _ByColumn(used, turned.starts[used], turned.columns, factors, based)

    def link(self, points: Numbers, sense: int = EQ) -> Link:
        """The rows that make each coordinate the weighted sum of the points', and
        then the implied ones. `points` has shape (..., N, D), and stays exact."""
        by, along = self._by_column, points.swapaxes(-1, -2)
        dimension, count = along.shape[-2], along.shape[-2] + len(self.implied)
        table = np.zeros((*along.shape[:-2], count, len(by.columns)), along.dtype)
        constants = np.zeros(table.shape[:-1], along.dtype)
        if self.has_weight_columns:
            table[..., :dimension, :] = along
        else:
            terms = np.multiply(along.take(by.nodes, axis=-1), by.factors)
            np.add.reduceat(terms, by.starts, axis=-1, out=table[..., :dimension, :])
        if len(by.based):
            constants[..., :dimension] = along[..., by.based].sum(axis=-1)
        for i, row in enumerate(self.implied, dimension):
            table[..., i, :] = row.coefficients(points, by.columns)
        return Link(
            [*range(dimension), *(row.coordinate for row in self.implied)],
            [*[EQ] * (dimension - 1), sense, *(row.sense for row in self.implied)],
            by.columns,
            table,
            constants,
        )
