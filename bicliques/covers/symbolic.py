"""The paper's covers for every size, each composed as the paper's proof composes it.

Each takes sympy expressions or numbers. `verify` takes each on the paper's word, and
the tests have the solver prove them too.
"""

from typing import Any

from bicliques.algebra.group_by_blocks import group_by_blocks
from bicliques.algebra.stick import stick
from bicliques.constraints.grids import grid_triangulation, rises
from bicliques.constraints.lines import sos2, sosk
from bicliques.symbolic.cover import ClosedForm, SymbolicCover, Theorem
from bicliques.symbolic.graph import CellData, SymbolicGraph, is_sympy_function
from bicliques.symbolic.statement import apart, as_size, unknowns_in

__all__ = ["gray_code", "nine_stencil", "sosk_blocks", "union_jack"]


def gray_code(N: Any) -> SymbolicCover:
    """SOS2 on N nodes, in lg(N - 1) levels.

    Bit j of the reflected code changes at every 2^j-th node, from node 1 + 2^(j-1).
    Between two changes, the nodes are all on one side.

    >>> from sympy.abc import N
    >>> gray_code(N).subs({N: 5}).bicliques
    (Biclique({1, 5}, {3}), Biclique({1, 2}, {4, 5}))
    """
    from sympy import Mod, ceiling, log

    n, v, j = _symbols("N v j")
    phase = Mod(v - 1 + 2 ** (j - 1), 2 ** (j + 1))
    cover = SymbolicCover(
        [(v, 1, n)],
        [(j, 1, ceiling(log(n - 1, 2)))],
        a=(phase > 0) & (phase < 2**j),
        b=phase > 2**j,
    )
    return _closed("gray_code", cover, sos2(n), "Proposition 5", N=N)


def sosk_blocks(N: Any, k: Any) -> SymbolicCover:
    """SOSk on N nodes, in lg(ceil(N/k) - 1) + 3k levels.

    A Gray code on blocks of k cuts the pairs that are 2k or more apart. Stars cut the
    closer ones, and stick together when their centres agree modulo 3k.

    >>> from sympy.abc import N, k
    >>> sosk_blocks(N, k).subs({N: 26, k: 3}).depth
    12
    """
    from sympy import Eq, ceiling

    n, width, v, j = _symbols("N k v j")
    line = sosk(n, width)
    far = group_by_blocks(gray_code(ceiling(n / width)), width, n)
    near = (v >= j + width) & (v <= j + 2 * width)
    stars = SymbolicCover([(v, 1, n)], [(j, 1, n)], a=Eq(v, j), b=near)
    cover = far | stick(stars, within=line, modulo=3 * width)
    return _closed("sosk_blocks", cover, line, "Theorem 5", N=N, k=k)


def union_jack(M: Any, N: Any) -> SymbolicCover:
    """The Union Jack triangulation of an M x N grid, in the axes' levels and one more.

    Every diagonal that it leaves out joins an (odd, even) node to an (even, odd) one.

    >>> from sympy.abc import M, N
    >>> union_jack(M, N).subs({M: 9, N: 5}).depth
    6
    """
    from sympy import Eq, Mod

    m, n, v, w = _symbols("M N v w")
    diagonals = SymbolicCover(
        [(v, 1, m), (w, 1, n)],
        a=Eq(Mod(v, 2), 1) & Eq(Mod(w, 2), 0),
        b=Eq(Mod(v, 2), 0) & Eq(Mod(w, 2), 1),
    )
    cover = gray_code(m) * gray_code(n) | diagonals
    jack = grid_triangulation(m, n, "union_jack")
    return _closed("union_jack", cover, jack, "Theorem 7", M=M, N=N)


def nine_stencil(M: Any, N: Any, D: Any) -> SymbolicCover:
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
    from sympy import Eq, Min

    # Sizes that no user's data can have, since D is put in before they are replaced.
    m, n = _symbols("size_of_first_axis size_of_second_axis")
    v, w, x, y = _indices("v w x y", D)
    tri = grid_triangulation(m, n, D)
    is_opposite_corner = Eq(abs(v - x), 1) & Eq(abs(w - y), 1)
    cell_rises = rises(D, Min(v, x), Min(w, y))
    pair_rises = Eq(v - x, w - y)
    stars = SymbolicCover(
        [(v, 1, m), (w, 1, n)],
        [(x, 1, m), (y, 1, n)],
        a=Eq(v, x) & Eq(w, y),
        b=is_opposite_corner
        & ((pair_rises & ~cell_rises) | (~pair_rises & cell_rises)),
    )
    cover = gray_code(m) * gray_code(n) | stick(stars, within=tri, modulo=(3, 3))
    return _closed("nine_stencil", cover, tri, "Theorem 4", **{m.name: M, n.name: N})


def _symbols(names: str) -> Any:
    import sympy

    return sympy.symbols(names, integer=True)


def _indices(names: str, diagonals: Any) -> list[Any]:
    """Symbols of these names, or of others if the diagonals use them."""
    used = unknowns_in(CellData.of(diagonals)) if is_sympy_function(diagonals) else ()
    indices = list(_symbols(names))
    others = apart(indices, {x.name for x in used}, set(names.split()))
    return [others.get(index, index) for index in indices]


def _closed(
    name: str, cover: SymbolicCover, graph: SymbolicGraph, source: str, **sizes: Any
) -> SymbolicCover:
    """The cover, which was composed on sizes of our own, at the user's `sizes`."""
    import sympy

    own = tuple(sympy.Symbol(size, integer=True) for size in sizes)
    theorem = Theorem(graph, own, sympy.true, source)
    noted = cover.noting(closed_form=ClosedForm(name, theorem))
    return noted.replacing({x: as_size("a size", size) for x, size in sizes.items()})
