"""The paper's covers for every size, each composed as the paper's proof composes it.

Each takes sympy expressions or numbers. `verify` takes `gray_code`, `sosk_blocks`,
`union_jack` and `nine_stencil` on the paper's word, and the tests have the solver prove
them too. It proves the others from their parts.
"""

from functools import cache, partial
from typing import NamedTuple, cast

from attrs import evolve

from bicliques.algebra.group_by_blocks import group_by_blocks
from bicliques.algebra.induction import by_induction
from bicliques.algebra.lift import lifted_along
from bicliques.algebra.reflect_double import reflect_double
from bicliques.algebra.stick import stick
from bicliques.constraints.grids import as_diagonals, grid_triangulation, rises
from bicliques.constraints.lines import sos1, sos2, sosk
from bicliques.core.terms import CLOSED_FORM
from bicliques.symbolic import theorem
from bicliques.symbolic.cover import SymbolicCover, composed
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
    floor,
    symbol,
)
from bicliques.symbolic.graph import SymbolicGraph, diagonals_of
from bicliques.symbolic.induction import AT
from bicliques.symbolic.maps import NewNodes
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodesets import Ranges
from bicliques.symbolic.reading import Size, as_size
from bicliques.symbolic.statement import Statement, index_called
from bicliques.symbolic.steps import SymbolicTerm, step

__all__ = [
    "binary_code",
    "cycle",
    "gray_code",
    "k1",
    "nine_stencil",
    "sosk_blocks",
    "sosk_halves",
    "union_jack",
]

# Each cover is composed on these dummies, and then the user's are put in their place.
_M, _N, _K = (symbol(Name(text, "0")) for text in "MNk")
_DIAGONALS = Name("D", "0", arity=2)


class _Result(NamedTuple):
    """One of the paper's, which says that a closed form covers this graph."""

    name: str
    graph: SymbolicGraph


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
    return _closed("gray_code", cover, _Result("Proposition 5", sos2(_N)), {_N: N})


def binary_code(N: Size) -> SymbolicCover:
    """SOS1 on N nodes, in lg N levels: the binary digits of v - 1, the lowest first.

    One level cuts odd nodes from even ones. Two of one parity differ in ceil(v/2).

    >>> from sympy.abc import N
    >>> binary_code(N).subs({N: 4}).bicliques
    (Biclique({1, 3}, {2, 4}), Biclique({1, 2}, {3, 4}))
    """
    return _closed("binary_code", _halving(), None, {_N: N})


@cache
def _halving() -> SymbolicCover:
    [v] = _indices("v")
    parity = _stated({v: _N}, {}, a=equal(v % 2, 1), b=equal(v % 2, 0))

    def halved(smaller: SymbolicCover) -> SymbolicCover:
        half = smaller.replacing({_N.name.key: ceiling(_N / 2)})
        return parity | lifted_along(
            half, Range(v.name, ONE, _N), lambda v: ceiling(v / 2)
        )

    depth = apply(Op.CEILING_LOG, _N, 2)
    return by_induction(sos1(_N), halved, until=_N <= 1, depth=depth)


def as_digits(one: SymbolicTerm) -> Statement | None:
    """If it is `binary_code`'s recursion, the same levels with no recursion. Level j
    has the parity of ceil(v / 2^(j-1)), since ceil(ceil(x/2) / h) = ceil(x / 2h)."""
    if (
        one.lemma != AT
        or SymbolicCover.implicit(cast(SymbolicTerm, one.inputs[0])) != _halving()
    ):
        return None
    v, j = _indices("v j")
    digit = ceiling(v / apply(Op.POWER, 2, j - 1)) % 2
    levels = (Range(j.name, ONE, apply(Op.CEILING_LOG, _N, 2)),)
    stated = Statement(
        (Range(v.name, ONE, _N),), levels, equal(digit, 1), equal(digit, 0)
    )
    return stated.replacing(one.argument("values").values)


def chain_code(windows: Expr) -> SymbolicCover:
    """The windows {1, 2, 3}, {3, 4, 5} and so on, in lg of their number of levels."""
    nodes = Ranges.of([Range(index_called("v"), ONE, 2 * _N + 1)])
    apart = Formula.of(2, lambda u, v: v - u >= 2 + u % 2)
    chain = SymbolicGraph.implicit(nodes, apart)

    def doubled(smaller: SymbolicCover) -> SymbolicCover:
        half = smaller.replacing({_N.name.key: ceiling(_N / 2)})
        return composed("restrict", [reflect_double(half)], nodes=NewNodes(nodes))

    depth = apply(Op.CEILING_LOG, _N, 2)
    cover = by_induction(
        chain.named("a chain of triples"), doubled, until=_N <= 1, depth=depth
    )
    return cover.replacing({_N.name.key: windows})


def cycle(N: Size) -> SymbolicCover:
    """SOS2 on a cycle of N nodes: lg N levels if N is even, and lg(N - 2) + 1 if odd.

    The cycle folds onto a path, and one more level parts the halves. If N is odd, the
    fold is between two nodes, and one of those needs a level of its own.

    >>> from sympy.abc import N
    >>> cycle(N).subs({N: 6}).bicliques[-1]
    Biclique({2, 3}, {5, 6})
    """
    (v, j), m = _indices("v j"), floor(_N / 2)
    nodes = Range(v.name, ONE, _N)
    folded = lifted_along(
        gray_code(m + 1), nodes, lambda v: apply(Op.MIN, v, _N + 2 - v)
    )
    first_half = (equal(j, 1) & (v >= 2) & (v <= m)) | (equal(j, 2) & equal(v, m + 1))
    halves = _stated({v: _N}, {j: 1 + _N % 2}, a=first_half, b=v > m + j)
    return _closed("cycle", folded | halves, None, {_N: N})


def sosk_halves(N: Size, k: Size) -> SymbolicCover:
    """SOSk on N nodes, in at most ceil(N/2) levels.

    With h that many, level j puts j+k..j+h against everything k or more away.

    >>> from sympy.abc import N, k
    >>> sosk_halves(N, k).subs({N: 10, k: 3}).depth
    5
    """
    v, j = _indices("v j")
    h = apply(Op.MAX, ceiling(_N / 2), _K)
    outside, inside = (v <= j) | (v >= j + h + _K), (v >= j + _K) & (v <= j + h)
    # Up to 2k nodes, a level may run on to the last.
    inside |= (v >= j + _K) & (_N <= 2 * _K)
    cover = _stated({v: _N}, {j: apply(Op.MIN, h, _N - _K)}, a=outside, b=inside)
    return _closed("sosk_halves", cover, None, {_N: N, _K: k})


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
    return _closed("sosk_blocks", cover, _Result("Theorem 5", line), {_N: N, _K: k})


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
    return _closed("union_jack", cover, _Result("Theorem 7", jack), {_M: M, _N: N})


def k1(M: Size, N: Size) -> SymbolicCover:
    """The K1 triangulation of an M x N grid, in the axes' levels and two more.

    Its diagonals keep w - v as it is, and those that it leaves out change it by 2.

    >>> from sympy.abc import M, N
    >>> k1(M, N).subs({M: 9, N: 5}).depth
    7
    """
    v, w, j = _indices("v w j")
    a, b = (equal((w - v - j) % 4, residue) for residue in (0, 2))
    cover = gray_code(_M) * gray_code(_N) | _stated({v: _M, w: _N}, {j: ONE + 1}, a, b)
    return _closed("k1", cover, None, {_M: M, _N: N})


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
    return _closed(
        "nine_stencil", cover, _Result("Theorem 4", tri), {_M: M, _N: N}, data
    )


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
    result: _Result | None,
    sizes: dict[Expr, Size],
    data: Values | None = None,
) -> SymbolicCover:
    """The cover at the user's sizes, and on the word of the paper's result if any."""
    closed = step(CLOSED_FORM + name, [cover.derivation], (("sizes", tuple(sizes)),))
    if result is not None:
        assumes = theorem.Assumptions(tuple(sizes), binary=diagonals_of(result.graph))
        closed = evolve(closed, cited=theorem.cited(result.graph, assumes, result.name))
    values = {own.name.key: as_size("a size", size) for own, size in sizes.items()}
    return SymbolicCover.implicit(closed).replacing({**values, **(data or {})})
