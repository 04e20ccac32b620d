"""The paper's covers for every size, each composed as the paper's proof composes it.

Each takes sympy expressions or numbers. `verify` takes each on the paper's word, and
the tests have the solver prove them too.
"""

from functools import partial

from attrs import evolve

from bicliques.algebra.group_by_blocks import group_by_blocks
from bicliques.algebra.stick import stick
from bicliques.constraints.grids import as_diagonals, grid_triangulation, rises
from bicliques.constraints.lines import sos2, sosk
from bicliques.core.terms import CLOSED_FORM
from bicliques.symbolic import theorem
from bicliques.symbolic.cover import SymbolicCover
from bicliques.symbolic.expressions import (
    ONE,
    Expr,
    Formula,
    Name,
    Range,
    Values,
    apply,
    ceiling,
    equal,
    symbol,
)
from bicliques.symbolic.graph import SymbolicGraph, diagonals_of
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.reading import Size, as_size
from bicliques.symbolic.statement import Statement, index_called
from bicliques.symbolic.steps import step

__all__ = ["gray_code", "nine_stencil", "sosk_blocks", "union_jack"]

# Each cover is composed on these, and then the user's are put in their place.
_M, _N, _K = (symbol(Name(text, "closed form")) for text in "MNk")
_DIAGONALS = Name("D", "closed form", arity=2)


def gray_code(N: Size) -> SymbolicCover:
    """SOS2 on N nodes, in lg(N - 1) levels.

    Bit j of the reflected code changes at every 2^j-th node, from node 1 + 2^(j-1).
    Between two changes, the nodes are all on one side.

    >>> from sympy.abc import N
    >>> gray_code(N).subs({N: 5}).bicliques
    (Biclique({1, 5}, {3}), Biclique({1, 2}, {4, 5}))
    """
    v, j = _indices("v j")
    half = apply(Op.POWER, 2, j)
    phase = (v - 1 + apply(Op.POWER, 2, j - 1)) % apply(Op.POWER, 2, j + 1)
    cover = _stated(
        {v: _N},
        {j: apply(Op.CEILING_LOG, _N - 1, 2)},
        a=(phase > 0) & (phase < half),
        b=phase > half,
    )
    return _closed("gray_code", cover, sos2(_N), "Proposition 5", {_N: N})


def sosk_blocks(N: Size, k: Size) -> SymbolicCover:
    """SOSk on N nodes, in lg(ceil(N/k) - 1) + 3k levels.

    A Gray code on blocks of k cuts the pairs that are 2k or more apart. Stars cut the
    closer ones, and stick together when their centres agree modulo 3k.

    >>> from sympy.abc import N, k
    >>> sosk_blocks(N, k).subs({N: 26, k: 3}).depth
    12
    """
    v, j = _indices("v j")
    line = sosk(_N, _K)
    far = group_by_blocks(gray_code(ceiling(_N / _K)), _K, _N)
    near = (v >= j + _K) & (v <= j + 2 * _K)
    stars = _stated({v: _N}, {j: _N}, a=equal(v, j), b=near)
    cover = far | stick(stars, within=line, modulo=3 * _K)
    return _closed("sosk_blocks", cover, line, "Theorem 5", {_N: N, _K: k})


def union_jack(M: Size, N: Size) -> SymbolicCover:
    """The Union Jack triangulation of an M x N grid, in the axes' levels and one more.

    Every diagonal that it leaves out joins an (odd, even) node to an (even, odd) one.

    >>> from sympy.abc import M, N
    >>> union_jack(M, N).subs({M: 9, N: 5}).depth
    6
    """
    v, w = _indices("v w")
    diagonals = _stated(
        {v: _M, w: _N},
        {},
        a=equal(v % 2, 1) & equal(w % 2, 0),
        b=equal(v % 2, 0) & equal(w % 2, 1),
    )
    cover = gray_code(_M) * gray_code(_N) | diagonals
    jack = grid_triangulation(_M, _N, "union_jack")
    return _closed("union_jack", cover, jack, "Theorem 7", {_M: M, _N: N})


def nine_stencil(M: Size, N: Size, D: object) -> SymbolicCover:
    """Any triangulation of an M x N grid, in the axes' levels and nine more.

    D gives the diagonals, as for `grid_triangulation`. The axes cut the nodes that are
    in no common cell. A star at each node cuts it from the opposite corners that no
    diagonal joins it to, and stars stick together when their centres agree modulo 3.

    >>> from sympy import Function
    >>> from sympy.abc import M, N
    >>> cover = nine_stencil(M, N, D := Function("D"))
    >>> cover.subs({M: 9, N: 9, D: lambda x, y: 1}).depth
    15
    """
    given = as_diagonals(D)
    own = Formula.of(2, partial(apply, Op.DATA, detail=_DIAGONALS))
    diagonals = given if isinstance(given, str) else own
    tri = grid_triangulation(_M, _N, diagonals)
    v, w, x, y = _indices("v w x y")
    is_opposite_corner = equal(abs(v - x), 1) & equal(abs(w - y), 1)
    cell_rises = rises(diagonals, apply(Op.MIN, v, x), apply(Op.MIN, w, y))
    pair_rises = equal(v - x, w - y)
    is_no_diagonal = (pair_rises & ~cell_rises) | (~pair_rises & cell_rises)
    stars = _stated(
        {v: _M, w: _N},
        {x: _M, y: _N},
        a=equal(v, x) & equal(w, y),
        b=is_opposite_corner & is_no_diagonal,
    )
    cover = gray_code(_M) * gray_code(_N) | stick(stars, within=tri, modulo=(3, 3))
    data = {} if isinstance(given, str) else {_DIAGONALS.key: given}
    return _closed("nine_stencil", cover, tri, "Theorem 4", {_M: M, _N: N}, data)


def _indices(texts: str) -> list[Expr]:
    return [symbol(index_called(text)) for text in texts.split()]


def _stated(
    nodes: dict[Expr, Expr], levels: dict[Expr, Expr], a: Expr, b: Expr
) -> SymbolicCover:
    """Each index runs from 1 to the value that it is given."""
    of_nodes, of_levels = (
        tuple(Range(index.name, ONE, last) for index, last in ends.items())
        for ends in (nodes, levels)
    )
    return SymbolicCover.of_statement(Statement(of_nodes, of_levels, a, b))


def _closed(
    name: str,
    cover: SymbolicCover,
    graph: SymbolicGraph,
    result: str,
    sizes: dict[Expr, Size],
    data: Values | None = None,
) -> SymbolicCover:
    """The cover, on the word of this result of the paper, at the user's sizes."""
    assumes = theorem.Assumptions(tuple(sizes), binary=diagonals_of(graph))
    closed = step(CLOSED_FORM + name, [cover.derivation], (("sizes", tuple(sizes)),))
    cited = evolve(closed, cited=theorem.cited(graph, assumes, result))
    values = {own.name.key: as_size("a size", size) for own, size in sizes.items()}
    return SymbolicCover.implicit(cited).replacing({**values, **(data or {})})
