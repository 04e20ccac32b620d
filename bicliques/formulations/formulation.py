"""The `Formulation` value: a template, tied to the coordinates that it models."""

import os
import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from attrs import frozen

from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.display import Displayed
from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import Node, Nodes, counted
from bicliques.formulations.symbolic import Symbolic
from bicliques.formulations.template import Block, Purpose, Template
from bicliques.geometry import scale
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.resolution import Resolution, check_numbers
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.model import LinearModel, Matrix, Objective
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import EQ, SIGNS, LinearSystem
from bicliques.writing.write import write

SENSES = {sign: sense for sense, sign in SIGNS.items()}


@frozen
class Size:
    """Counts of variables and rows. `integer` leaves out the binaries.

    Bounds are not rows, and the coordinates, being the user's, are not variables.
    """

    binary: int
    integer: int
    continuous: int
    inequalities: int
    equalities: int
    nonzeros: int


@frozen(repr=False)
class Formulation(Displayed):
    """A sparse, solver-neutral model. Get one from `formulate` or `from_sympy`.

    `region` is the union of polytopes that it models, if any, and `sense` how its
    last coordinate stands to the region's. `disjunction` is what the weights obey:
    with a sense, its alternatives may be fewer than the region's pieces.
    """

    method: str
    nodes: Nodes
    template: Template
    region: PolytopeUnion | None = None
    sense: str = "=="
    disjunction: Disjunction | None = None

    @staticmethod
    def from_sympy(
        relations: Iterable[Any],
        weights: Mapping[Node, Any],
        integers: Iterable[Any] | None = None,
    ) -> "Formulation":
        """Your own, from linear sympy relations, bounds included.

        `weights` maps each node to its symbol. `integers` are by default the symbols
        that were made with `integer=True`. Nothing is checked until you `verify` it.

        >>> from sympy import Eq, Symbol, symbols
        >>> (a, b), z = symbols("a b", nonnegative=True), Symbol("z", integer=True)
        >>> rows = [Eq(a + b, 1), a <= z, b <= 1 - z, 0 <= z, z <= 1]
        >>> Formulation.from_sympy(rows, {1: a, 2: b})
        <Formulation 'from_sympy': 1 binary, 2 continuous, 3 rows>
        """
        from bicliques.formulations.stated import of_relations

        return Formulation("from_sympy", *of_relations(relations, weights, integers))

    @property
    def ideal(self) -> bool | None:
        """True if a theorem says so, and None if it takes `is_ideal` to tell."""
        return self.template.ideal

    @property
    def cover(self) -> Cover | None:
        """The cover whose levels have the binaries z, if there is one."""
        return self.template.cover

    @property
    def has_variables_for_weights(self) -> bool:
        """Is it a solver's own set, right on a user's variables?"""
        return self.method == "native" and self.template.only_bounds_variables

    @cached_property
    def linked(self) -> Template:
        """The template, then the columns and rows of what it defines: coordinates
        (after the multipliers of any rays), or weights that are not yet columns."""
        template, width, n = self.template, self.template.system.width, len(self.nodes)
        if self.region is None:
            if template.has_weight_columns:
                return template
            blocks = [Block.by_node("lambda", np.arange(n))]
            right, constants, lower = template.weights, template.base, np.zeros(n)
            left, senses = np.arange(n), np.full(n, EQ, np.int8)
        else:
            rays, dimension = self.region.rays, self.region.dimension
            link = template.link(self.region.points, SENSES[self.sense])
            left, senses = np.array(link.coordinates), np.array(link.senses, np.int8)
            constants = link.constants.astype(float)
            table = np.hstack([link.coefficients.astype(float), rays.T[left]])
            columns = np.append(link.columns, width + np.arange(len(rays)))
            right = Sparse.of_table(np.tile(columns, (len(table), 1)), table)
            blocks = [Block.by_number("mu", len(rays)), *_coordinates(self.region)]
            lower = np.repeat([0, -np.inf], [len(rays), dimension])
            left = left + len(rays)
        system, defined = template.system, singles(width + left)
        rows = defined.beside(right.without_zeros().scale(-1))
        return Template(
            LinearSystem(
                np.append(system.lower, lower),
                np.append(system.upper, np.full(len(lower), np.inf)),
                np.append(system.integer, np.zeros(len(lower), bool)),
                Sparse.stack([rows, system.rows]),
                np.append(senses, system.senses),
                np.append(constants, system.rhs),
            ),
            (*template.blocks, *blocks),
            template.weights,
            template.base,
            template.ideal,
            implied=template.implied,
            ordered=template.ordered,
            purposes=np.append(
                np.full(len(rows), Purpose.DEFINITION), template.purposes
            ),
        )

    @property
    def system(self) -> LinearSystem:
        """The bounds, integrality and compressed rows of the whole model."""
        return self.linked.system

    @cached_property
    def size(self) -> Size:
        system = self.system
        binary, whole = int(system.binary.sum()), int(system.integer.sum())
        continuous = (
            system.width - whole - (self.region.dimension if self.region else 0)
        )
        equal, nonzeros = int((system.senses == EQ).sum()), len(system.rows.columns)
        unequal = len(system.rows) - equal
        return Size(binary, whole - binary, continuous, unequal, equal, nonzeros)

    def to_sympy(self, symbols: Mapping[str, Any] | None = None) -> list[Any]:
        """The rows and then the bounds, as sympy relations over indexed symbols.

        `symbols` renames them, as in `{"lambda": "w"}`.

        >>> from bicliques import formulate, sos2
        >>> formulate(sos2(3)).to_sympy()[1:3]
        [lambda[1] <= z[1], lambda[3] <= 1 - z[1]]
        """
        return Symbolic.of(self.linked, self.nodes, self.region, symbols).relations()

    @property
    def symbols(self) -> dict[str, Any]:
        """The sympy `IndexedBase` (or lone coordinate's `Symbol`) of each name."""
        return Symbolic.of(self.linked, self.nodes, self.region, None).bases

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write an .lp or .mps file with no objective."""
        self.template.check_rows_suffice()
        if self.region:
            self.region.check_numeric()
            _check_that_no_piece_is_lost(self.region)
        system, names = self.system, _column_names(self)
        ends = system.lower, system.upper, system.integer
        matrix = Matrix(*ends, system.rows.merged(), *system.limits, names.__getitem__)
        rows = [f"r{i}" for i in range(len(system.rows))]
        semi, costs = np.zeros(system.width, bool), np.zeros(system.width)
        nothing = Objective(maximise=False, costs=costs, constant=0.0, squares={})
        write(LinearModel(names, rows, matrix, semi, nothing), path)

    def __repr__(self) -> str:
        size = self.size
        whole = f"{size.binary} binary"
        if size.integer:
            whole += f", {size.integer} integer"
        real = f"{size.continuous} continuous"
        rows = counted(size.inequalities + size.equalities, "row")
        return f"<Formulation {self.method!r}: {whole}, {real}, {rows}>"


def _check_that_no_piece_is_lost(region: PolytopeUnion) -> None:
    """A file has the plain rows, without the guards of `add_to`."""
    check_numbers(region, Resolution())
    if region.disjunction.count > 1 and scale.spread(region).is_uneven:
        raise InvalidInput(
            "a solver's tolerance could pass over a jump or a short piece, beside the "
            "longer ones; use add_to, which guards them, and write your library's model"
        )


def _column_names(f: Formulation) -> list[str]:
    """The user's own, such as z_1 for z[1], if those stay distinct; or else ours."""
    if stated := f.template.stated:
        own = [re.sub("[^A-Za-z0-9]+", "_", str(x)).strip("_") for x in stated.columns]
        if all(own) and len(set(own)) == len(own):
            return own
    return [
        "_".join([block.symbol, *map(str, subscripts)])
        for block in f.linked.blocks
        for subscripts in block.subscripts(range(1, len(f.nodes) + 1))
    ]


def _coordinates(region: PolytopeUnion) -> list[Block]:
    """x, and y for the values of a function. A lone one has no subscript."""
    inputs = region.inputs if isinstance(region, PiecewiseLinear) else region.dimension
    lone = np.zeros((1, 0), int), np.zeros(0, int)
    return [
        Block(symbol, *lone) if count == 1 else Block.by_number(symbol, count)
        for symbol, count in (("x", inputs), ("y", region.dimension - inputs))
    ]
