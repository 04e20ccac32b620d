"""Covers of SOSk, where two nodes conflict when they are k or more apart."""

from collections.abc import Iterator

from bicliques.algebra.group_by_blocks import group_by_blocks
from bicliques.algebra.stick import stick
from bicliques.algebra.union import union
from bicliques.constraints.lines import sosk
from bicliques.core.arguments import as_integer
from bicliques.core.cover import Cover, Level
from bicliques.core.limits import check_limit
from bicliques.core.steps import closed_form
from bicliques.core.words import ceil_div
from bicliques.covers.paths import lg, sos2_cover


def sosk_halves(n: int, k: int) -> Cover:
    """SOSk in at most ceil(n/2) levels.

    With h that many, level j puts j+k..j+h against everything k or more away.
    For n <= 2k the n-k levels are optimal.

    >>> sosk_halves(6, 3).bicliques
    (Biclique({1}, {4, 5, 6})...
    """
    n, k = as_integer("n", n), as_integer("k", k)
    g = sosk(n, k)
    half = max(k, ceil_div(n, 2))
    check_limit("cover", min(half, max(0, n - k)) * n, "levels x nodes")

    def level(j: int) -> Level:
        end = n if n <= 2 * k else min(n, j + half)
        return [*range(1, j + 1), *range(end + k, n + 1)], range(j + k, end + 1)

    levels = [stick([level(j)], within=g) for j in range(1, min(half, n - k) + 1)]
    return _closed("sosk_halves", n, k, union(*levels or [Cover(g.nodes)]))


def sosk_blocks(n: int, k: int, *, blocks: Cover | None = None) -> Cover:
    """SOSk in lg(ceil(n/k) - 1) + 3k levels.

    SOS2 on blocks of k cuts every pair 2k or more apart. Stars cut the closer
    pairs, and those whose centres are a multiple of 3k apart stick together.
    `blocks` is your own cover of SOS2 on ceil(n/k) nodes, in place of the Gray code.

    >>> sosk_blocks(26, 3).depth
    12
    """
    n, k = as_integer("n", n), as_integer("k", k)
    g = sosk(n, k)
    check_limit("cover", min(3 * k, max(0, n - k)) * n, "levels x nodes")

    def spaced_stars(first: int) -> Iterator[Level]:
        for v in range(first, n - k + 1, 3 * k):
            yield [v], range(v + k, min(n, v + 2 * k) + 1)

    far = group_by_blocks(sos2_cover(ceil_div(n, k), blocks, "blocks"), k, n)
    near = (stick(spaced_stars(v), within=g) for v in range(1, min(3 * k, n - k) + 1))
    if blocks is not None:
        return union(far, *near).named(f"sosk_blocks({n}, {k})")
    return _closed("sosk_blocks", n, k, union(far, *near))


def sosk_bisection(n: int, k: int) -> Cover:
    """SOSk in at most lg d + k - 2 levels for k >= 2, where d = n - k + 1.

    Window i is i..i+k-1. Bisect the d windows, again and again: what is only left
    of a split conflicts with what is only right of it. Splits of one size stick
    together when they are far enough apart, facing each other like the halves of
    a reflection. The idea is Lyu, Hicks and Huchette's (arXiv 2205.06916).

    >>> sosk_bisection(26, 3).depth, sosk_bisection(1000, 10).depth
    (6, 18)
    """
    n, k = as_integer("n", n), as_integer("k", k)
    g = sosk(n, k)
    d = g.count
    check_limit("cover", min(d, lg(d) + k) * n, "levels x nodes")

    def splits(half: int, first: int, apart: int) -> Iterator[Level]:
        for q, s in enumerate(
            range(1 + 2 * half * first, d - half + 1, 2 * half * apart)
        ):
            i = s + half - 1
            left, right = range(s, i + 1), range(i + k, min(d, i + half) + k)
            yield (right, left) if q % 2 else (left, right)

    levels = []
    for half in (2**j for j in range(lg(d))):
        apart = ceil_div(k - 1 + half, 2 * half)  # so that stuck splits share no window
        for first in range(min(apart, d)):
            levels.append(stick(splits(half, first, apart), within=g))
    return _closed("sosk_bisection", n, k, union(*levels or [Cover(g.nodes)]))


def _closed(name: str, n: int, k: int, cover: Cover) -> Cover:
    return closed_form(cover, name, f"{name}({n}, {k})", n=n, k=k)
