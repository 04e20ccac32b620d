"""What a method is, and the `Builder` that it collects its columns and rows in."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction
from bicliques.formulations.template import Block, Purpose, Template
from bicliques.linear.arrays import Floats, Ints, Signs
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import EQ, LinearSystem

Build: TypeAlias = Callable[[Disjunction], Template]


@frozen
class Method:
    """`build` gives a template for any disjunction that the method `applies` to.

    A method may have a better one for a function of one variable (`of_function`), or
    for a disjunction on a user's own variables (`on_variables`). Unless it
    `always_on_variables`, the second is only for "auto" to pick.
    """

    name: str
    build: Build
    applies: Callable[[Disjunction], bool] = lambda _: True
    of_function: Build | None = None
    on_variables: Build | None = None
    always_on_variables: bool = False


class Builder:
    """Collects a template's columns and rows."""

    def __init__(self) -> None:
        self._blocks: list[Block] = []
        self._upper: list[Floats] = []
        self._integer: list[bool] = []
        self._rows: list[Sparse] = []
        self._senses: list[Signs] = []
        self._constants: list[Floats] = []
        self._purposes: list[Signs] = []

    def columns(
        self, block: Block, upper: ArrayLike = 1.0, integer: bool = False
    ) -> Ints:
        """Add columns from 0 to `upper`, and return their numbers."""
        first = sum(map(len, self._blocks))
        self._blocks.append(block)
        self._upper.append(np.full(len(block), upper, float))
        self._integer.append(integer)
        return first + np.arange(len(block))

    def binaries(self, count: int) -> Ints:
        return self.columns(Block.by_number("z", count), integer=True)

    def simplex(self, block: Block, integer: bool = False) -> Ints:
        """Add columns that sum to 1."""
        columns = self.columns(block, integer=integer)
        purpose = Purpose.WEIGHTS_SUM if block.symbol == "lambda" else Purpose.OTHER
        self.rows(Sparse.of_table(columns[None]), EQ, constant=1, purpose=purpose)
        return columns

    def weights(self, n: int) -> Sparse:
        """Add a weight for each node as the first columns, and return the identity."""
        return singles(self.simplex(Block.by_node("lambda", np.arange(n))))

    def rows(
        self,
        left: Sparse,
        sense: ArrayLike,
        right: Sparse | None = None,
        constant: ArrayLike = 0,
        purpose: ArrayLike = Purpose.OTHER,
    ) -> None:
        """Add `left` `sense` `constant + right`. Each of `sense`, `constant` and
        `purpose` is one for all the rows, or has an entry for each."""
        self._purposes.append(np.full(len(left), purpose, np.int8))
        self._rows.append(left if right is None else left.beside(right.scale(-1)))
        self._senses.append(np.full(len(left), sense, np.int8))
        self._constants.append(np.full(len(left), constant, float))

    def finish(
        self,
        weights: Sparse,
        ideal: bool | None,
        base: ArrayLike = 0,
        cover: Cover | None = None,
    ) -> Template:
        upper = np.concatenate(self._upper)
        system = LinearSystem(
            np.zeros(len(upper)),
            upper,
            np.repeat(self._integer, list(map(len, self._blocks))),
            Sparse.stack(self._rows),
            np.concatenate(self._senses),
            np.concatenate(self._constants),
        )
        constants = np.full(len(weights), base, float)
        blocks, purposes = tuple(self._blocks), np.concatenate(self._purposes)
        return Template(
            system, blocks, weights, constants, ideal, cover, purposes=purposes
        )
