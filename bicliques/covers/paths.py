"""Gray-code covers: SOS2, and any other alternatives that come one after another."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from more_itertools import duplicates_everseen

from bicliques.algebra.lift import lift, lift_by_positions
from bicliques.algebra.reflect_double import reflect_double
from bicliques.algebra.restrict import restrict
from bicliques.algebra.stick import stick
from bicliques.algebra.union import union
from bicliques.constraints.lines import sos2
from bicliques.core.arguments import as_integer, expect, items
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction, Region, disjunction_of
from bicliques.core.errors import InvalidInput, NotPairwise
from bicliques.core.families import Explicit, Family, Windows
from bicliques.core.nodes import Array, Nodes
from bicliques.core.steps import closed_form
from bicliques.core.verification import verify


def lg(count: int) -> int:
    """The base-2 logarithm, rounded up: the bits that `count` codes need."""
    return max(0, count - 1).bit_length()


def reflected_code(count: int) -> Array:
    """The first `count` words of the binary reflected Gray code, a row each."""
    code = np.arange(count) ^ (np.arange(count) >> 1)
    bits = np.zeros((lg(count), count), np.int8)
    for j, row in enumerate(bits):
        row[:] = code >> j & 1
    return bits.T


def read_code(name: str, code: Iterable[Any], count: int) -> Array:
    """`count` distinct binary words: strings, sequences of bits or integers."""
    given = list(items(name, code))
    if len(given) != count:
        raise InvalidInput(f"{name} has {len(given)} words, but needs {count}")
    if all(isinstance(word, int | np.integer) and word >= 0 for word in given):
        width = int(max(given, default=0)).bit_length()
        given = [[int(word) >> j & 1 for j in range(width)] for word in given]
    bits = {0: 0, 1: 1, "0": 0, "1": 1}
    listed = [tuple(bits.get(b) for b in items(f"a word of {name}", w)) for w in given]
    for i, word in enumerate(listed):
        if None in word or len(word) != len(listed[0]):
            raise InvalidInput(
                f"{name}[{i}] is {given[i]!r}, not {len(listed[0])} binary digits"
            )
    for word in duplicates_everseen(listed):
        first = listed.index(word)
        raise InvalidInput(
            f"{name}[{listed.index(word, first + 1)}] repeats {name}[{first}]"
        )
    return np.array(listed, np.int8).reshape(count, len(listed[0]) if listed else 0)


def gray_code(n: int, code: Iterable[Any] | None = None) -> Cover:
    """SOS2 on n nodes, in lg(n-1) levels, which is optimal.

    `code` has a word for each of the n-1 segments; neighbours must differ in one
    place and no two may be equal. The default is the reflected code.

    >>> gray_code(5).bicliques
    (Biclique({1, 5}, {3}), Biclique({1, 2}, {4, 5}))
    >>> gray_code(4, ["01", "11", "10"]).bicliques
    (Biclique({1}, {3, 4}), Biclique({4}, {1, 2}))
    """
    nodes, title = Nodes.upto(n := as_integer("n", n)), f"gray_code({n})"
    if code is None and n - 1 == 2 ** lg(n - 1):
        cover = Cover([1, 2])
        while len(cover.nodes) < n:
            cover = reflect_double(cover)
        return closed_form(cover, "gray_code", title, n=n)
    bits = reflected_code(n - 1) if code is None else read_code("code", code, n - 1)
    for i in np.flatnonzero((bits[1:] != bits[:-1]).sum(axis=1) != 1):
        raise InvalidInput(
            f"code[{i}] and code[{i + 1}] differ in more than one place, "
            "so this is no Gray code"
        )
    v = np.arange(n)
    cover = _by_code(nodes, bits, (v - 1).clip(0), v.clip(0, n - 2))
    if code is None:
        return closed_form(cover, "gray_code", title, n=n)
    written = tuple("".join(map(str, word)) for word in bits.tolist())
    return closed_form(cover, "gray_code", title, n=n, code=written)


def sos2_cover(n: int, cover: Cover | None, name: str) -> Cover:
    """A user's cover of SOS2 on 1..n, checked and in order; or else the Gray code."""
    if cover is None:
        return gray_code(n)
    checked, nodes = verify(expect(name, cover, Cover), sos2(n)), Nodes.upto(n)
    return checked if checked.nodes == nodes else restrict(checked, nodes)


def cycle(n: int) -> Cover:
    """SOS2 on a cycle of n nodes: lg n levels if n is even, and lg(n-2) + 1 if odd.

    An even cycle folds onto a path, and one more level parts the halves. An odd one is
    a path and the star of its last node. The cycle of 3 is not pairwise.

    >>> cycle(6).bicliques[-1], cycle(24).depth
    (Biclique({2, 3}, {5, 6}), 5)
    """
    n = as_integer("n", n)
    g, m = sos2(n, cyclic=True), n // 2
    if g.obstruction:
        raise NotPairwise(
            "a cycle of 3 is not pairwise: it has no cover", g.obstruction
        )
    if n % 2 and n > 1:
        path, rest = gray_code(n - 1), (range(n, n + 1), range(2, n - 1))
    else:
        path = lift(gray_code(m + 1), g.nodes, lambda v: min(v, n + 2 - v))
        rest = range(2, m + 1), range(m + 2, n + 1)
    cover = union(path, stick([rest], within=g))
    return closed_form(cover, "cycle", f"cycle({n})", n=n)


def _by_code(nodes: Nodes, bits: Array, first: Array, last: Array) -> Cover:
    """Each bit is an SOS2 on three nodes: the two codes have 0, 1 or 2 ones there."""
    three = reflect_double(Cover([1, 2]))
    levels = [
        lift_by_positions(three, nodes, bit[first] + bit[last], title=f"bit {j}")
        for j, bit in enumerate(bits.T, 1)
    ]
    return union(*levels or [Cover(nodes)])


def runs(family: Family) -> tuple[Array, Array] | None:
    """The first and last alternative of each node, if none is in any but two
    consecutive ones."""
    if isinstance(family, Windows) and (family.k <= 2 or family.count <= 2):
        v = np.arange(family.n)
        return (v - family.k + 1).clip(0), v.clip(0, family.count - 1)
    if isinstance(family, Explicit):
        owners = family.owners
        first = owners.columns[owners.starts[:-1]]
        last = owners.columns[owners.starts[1:] - 1]
        if (last - first <= 1).all():
            return first, last
    return None


def chain(disjunction: Disjunction | Region) -> Cover:
    """d alternatives that overlap only their neighbours in `sets`, in lg d levels.

    That is SOS1, disjoint polytopes, and a function with jumps. Neighbours get
    Gray codes one bit apart, and a node takes the bits that its codes agree on.

    >>> from bicliques import Disjunction
    >>> chain(Disjunction([{1, 2}, {3, 4}])).bicliques
    (Biclique({1, 2}, {3, 4}),)
    """
    disjunction = disjunction_of(disjunction)
    found = runs(disjunction.family)
    if found is None:
        raise InvalidInput(
            f"{disjunction!r} is no chain: two alternatives that are not "
            "consecutive share a node"
        )
    bits = reflected_code(disjunction.count)
    cover = _by_code(disjunction.nodes, bits, *found)
    return closed_form(cover, "chain", disjunction=disjunction)
