"""The paper's covers, stated for every size. Each takes sympy symbols or numbers."""

from typing import Any

from bicliques.core.arguments import whole
from bicliques.symbolic.cover import SymbolicCover, apart

__all__ = ["gray_code", "sosk_blocks", "union_jack"]


def gray_code(N: Any) -> SymbolicCover:
    """SOS2 on N nodes, in lg(N - 1) levels.

    Bit j of the reflected code changes at every 2^j-th node, from node 1 + 2^(j-1).
    Between two changes, the nodes are all on one side.

    >>> from sympy.abc import N
    >>> gray_code(N).subs({N: 5}).bicliques
    (Biclique({1, 5}, {3}), Biclique({1, 2}, {4, 5}))
    """
    v, j = _indices("v j", N)
    return _reflected(N, v, j, place=v, places=N)


def sosk_blocks(N: Any, k: Any) -> SymbolicCover:
    """SOSk on N nodes, in lg(ceil(N/k) - 1) + 3k levels.

    A Gray code on blocks of k cuts the pairs that are 2k or more apart. Stars cut the
    closer ones, and stick together when their centres agree modulo 3k.

    >>> from sympy.abc import N, k
    >>> sosk_blocks(N, k).subs({N: 26, k: 3}).depth
    12
    """
    from sympy import Eq, Mod, S, ceiling

    v, j, i = _indices("v j i", N, k)
    far = _reflected(N, v, j, place=ceiling(v / k), places=ceiling(S.One * N / k))
    past = Mod(v - i, 3 * k)  # its distance from the centre before it
    near = SymbolicCover(
        [(v, 1, N)],
        [(i, 1, 3 * k)],
        a=Eq(past, 0) & (v <= N - k),
        b=(k <= past) & (past <= 2 * k) & (v > i),
    )
    return far | near


def union_jack(M: Any, N: Any) -> SymbolicCover:
    """The Union Jack triangulation of an M x N grid, in the axes' levels and one more.

    Every diagonal that it leaves out joins an (odd, even) node to an (even, odd) one.

    >>> from sympy.abc import M, N
    >>> union_jack(M, N).subs({M: 9, N: 5}).depth
    6
    """
    from sympy import Eq, Mod

    v, w = _indices("v w", M, N)
    diagonals = SymbolicCover(
        [(v, 1, M), (w, 1, N)],
        a=Eq(Mod(v, 2), 1) & Eq(Mod(w, 2), 0),
        b=Eq(Mod(v, 2), 0) & Eq(Mod(w, 2), 1),
    )
    return gray_code(M) * gray_code(N) | diagonals


def _reflected(N: Any, v: Any, j: Any, place: Any, places: Any) -> SymbolicCover:
    """The Gray code of a line of `places`, on nodes that each have a `place` there."""
    from sympy import Mod, ceiling, log

    phase = Mod(place - 1 + 2 ** (j - 1), 2 ** (j + 1))
    depth = 0 if places == 1 else ceiling(log(places - 1, 2))
    return SymbolicCover(
        [(v, 1, N)], [(j, 1, depth)], a=(phase > 0) & (phase < 2**j), b=phase > 2**j
    )


def _indices(names: str, *sizes: Any) -> list[Any]:
    """Symbols of these names, or of others if the sizes use them."""
    import sympy

    for size in sizes:
        if not isinstance(size, sympy.Expr):
            whole("a size", size)
    used = {s.name for size in sizes for s in getattr(size, "free_symbols", ())}
    indices = list(sympy.symbols(names, integer=True))
    others = apart(indices, used, set(names.split()))
    return [others.get(index, index) for index in indices]
