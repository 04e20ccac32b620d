"""The named disjunctions on a line. Nodes are 1..n, as in the paper.

Given symbols for their sizes, all but `cardinality` give a `SymbolicDisjunction`.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import overload

import numpy as np

from bicliques.core.arguments import as_integer
from bicliques.core.disjunction import (
    Construction,
    Disjunction,
)
from bicliques.core.families import Explicit, Subsets, Windows
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Nodes
from bicliques.linear.sparse import Sparse
from bicliques.symbolic.disjunction import SymbolicDisjunction
from bicliques.symbolic.expressions import ONE, TRUE, Expr, Formula, constant, is_size
from bicliques.symbolic.graph import Recipe
from bicliques.symbolic.nodesets import Ranges
from bicliques.symbolic.reading import Size, as_size
from bicliques.symbolic.unknowns import has_symbols


@overload
def sos1(n: int) -> Disjunction: ...
@overload
def sos1(n: Size) -> SymbolicDisjunction: ...
def sos1(n: Size) -> Disjunction | SymbolicDisjunction:
    """At most one of n nodes is positive."""
    return sosk(n, 1)


@overload
def sos2(n: int, *, cyclic: bool = False) -> Disjunction: ...
@overload
def sos2(n: Size, *, cyclic: bool = False) -> SymbolicDisjunction: ...
def sos2(n: Size, *, cyclic: bool = False) -> Disjunction | SymbolicDisjunction:
    """At most two of n nodes are positive, and they are neighbours.

    If `cyclic`, n and 1 are neighbours too.

    >>> [sorted(s) for s in sos2(4).sets]
    [[1, 2], [2, 3], [3, 4]]
    """
    return sosk(n, 2, cyclic=cyclic)


@overload
def sosk(n: int, k: int, *, cyclic: bool = False) -> Disjunction: ...
@overload
def sosk(n: Size, k: Size, *, cyclic: bool = False) -> SymbolicDisjunction: ...
def sosk(
    n: Size, k: Size, *, cyclic: bool = False
) -> Disjunction | SymbolicDisjunction:
    """The positive nodes lie among k consecutive ones. k >= n restricts nothing.

    If `cyclic`, 1 follows n. That is pairwise when n > 3(k - 1).

    >>> [sorted(s) for s in sosk(5, 3).sets]
    [[1, 2, 3], [2, 3, 4], [3, 4, 5]]
    """
    if has_symbols(n, k):
        return _for_every_size(as_size("n", n), as_size("k", k), cyclic)
    n, k = as_integer("n", n), as_integer("k", k)
    if not (cyclic and 1 < k < n):
        return _windows(n, k)
    check_limit("listed", n * k, "members of alternatives")
    arcs = np.sort((np.arange(n)[:, None] + np.arange(k)) % n, axis=1)
    family = Explicit(n, Sparse.of_table(arcs), pairwise=n > 3 * (k - 1))
    return Disjunction.implicit(Nodes.upto(n), family, _construction(n, k, cyclic=True))


@lru_cache(maxsize=32)
def _windows(n: int, k: int) -> Disjunction:
    family = Windows(n, min(k, n))
    return Disjunction.implicit(
        Nodes.upto(n), family, _construction(n, k, cyclic=False)
    )


def _construction(n: int | Expr, k: int | Expr, cyclic: bool) -> Construction:
    if k in (1, ONE):
        return Construction("sos1", (n,))
    keywords = (("cyclic", True),) if cyclic else ()
    if k in (2, constant(2)):
        return Construction("sos2", (n,), keywords)
    return Construction("sosk", (n, k), keywords)


def _for_every_size(n: Expr, k: Expr, cyclic: bool) -> SymbolicDisjunction:
    def are_apart(u: Expr, v: Expr) -> Expr:
        return (v - u >= k) & (n - (v - u) >= k) if cyclic else v - u >= k

    call = _construction(n, k, cyclic)
    functions: dict[str, Callable[..., Disjunction]] = {
        "sos1": sos1,
        "sos2": sos2,
        "sosk": sosk,
    }
    is_pairwise = (n > 3 * (k - 1)) | (k >= n) if cyclic else TRUE
    recipe = Recipe(
        functions[call.function], call, is_size(n) & is_size(k), is_pairwise
    )
    return SymbolicDisjunction.implicit(
        Ranges.upto(n), Formula.of(2, are_apart), recipe
    )


def cardinality(n: int, limit: int) -> Disjunction:
    """At most `limit` of n nodes are positive.

    >>> cardinality(100, 10).rank
    11
    """
    n, limit = as_integer("n", n), as_integer("limit", limit)
    family = Subsets(n, limit) if 1 < limit < n else Windows(n, min(limit, n))
    made_by = Construction("cardinality", (n, limit))
    return Disjunction.implicit(Nodes.upto(n), family, made_by)
