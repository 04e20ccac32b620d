"""Covers and disjunctions of many kinds and labels, from a `Source` of choices."""

from collections.abc import Callable, Iterator
from itertools import combinations
from math import isqrt
from random import Random

from more_itertools import powerset

from bicliques import covers, disjunctions
from bicliques.algebra.relabel import relabel
from bicliques.constraints import grids, lines
from bicliques.core.cover import Biclique, Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.graph import Graph
from bicliques.core.nodes import Node
from bicliques.search.bitsets import Conflicts, independent_sets, positions
from bicliques.testing.choices import LARGE, Source

_LABELS: list[Callable[[int], Node]] = [
    lambda v: v,
    lambda v: v - 1,
    lambda v: 7 * v - 20,
    lambda v: f"v{v}",
    lambda v: divmod(v, 3),
    lambda v: (v, str(v), (v, "x"))[v % 3],
    lambda v: -v,  # -1 and -2 have one hash
    lambda v: (v + 1) // 2 if v % 2 else str(v // 2),  # 1 and "1" print alike
]


def labels(source: Source, n: int) -> list[Node]:
    """1..n, or other numbers, text, tuples or a mixture, in any order."""
    if source.is_small:
        return list(source.one_of([range(1, n + 1), range(n - 1, -1, -1)]))
    found = list(map(source.one_of([_LABELS[0], *_LABELS]), range(1, n + 1)))
    return source.shuffled(found) if source.below(2) else found


def count(source: Source) -> int:
    """A number of nodes, more often near the size than not."""
    if source.is_large:
        return source.between(LARGE, source.size)
    least = 1 if source.is_small or not source.below(3) else source.size // 2
    return source.between(max(1, least), source.size)


def cover(source: Source) -> Cover:
    """A named cover, or random levels, which are mostly sparse so that each matters."""
    n = count(source)
    kind = 0 if source.is_small else source.below(4 if source.is_large else 5)
    if kind == 3:
        made = covers.gray_code(n)
    elif kind == 4:
        made = covers.sosk_halves(n, source.between(1, 4))
    else:
        depth = source.below(2 if source.is_small else 17) if n > 1 else 0
        ways = (3, 6, n + 2)[kind]
        made = Cover(range(n), [_level(source, n, ways) for _ in range(depth)])
    return relabel(made, renaming(source, made.nodes))


def renaming(source: Source, nodes: tuple[Node, ...]) -> dict[Node, Node]:
    return dict(zip(nodes, labels(source, len(nodes)), strict=True))


def _level(source: Source, n: int, ways: int) -> Biclique:
    rest = list(range(n))
    a, b = ([rest.pop(source.below(len(rest)))] for _ in "ab")
    for v in rest:
        if (side := source.below(ways)) in (1, 2):
            (a, b)[side - 1].append(v)
    return Biclique(a, b)


def disjunction(source: Source) -> Disjunction:
    """A named family, any alternatives, or those of a graph; under any labels."""
    kinds = [_any_sets] if source.is_small else [_any_sets, _of_graph, _line, _grid]
    made = _line(source) if source.is_large else source.one_of(kinds)(source)
    names = renaming(source, made.nodes)
    same = all(old == new for old, new in names.items())
    return made if same else disjunctions.relabel(made, names)


def _any_sets(source: Source) -> Disjunction:
    if source.is_small:
        return source.one_of(list(small_disjunctions(3)))
    n = count(source.at_most(16))
    sizes = [source.between(1, min(n, 5)) for _ in range(source.below(n + 1))]
    sets = [{source.between(1, n) for _ in range(size)} for size in sizes]
    return Disjunction([*sets, *({v} for v in range(1, n + 1))])


def _of_graph(source: Source) -> Disjunction:
    nodes, ways = range(1, count(source.at_most(12)) + 1), source.between(2, 5)
    pairs = [pair for pair in combinations(nodes, 2) if source.below(ways) == 1]
    return of_graph(Graph(nodes, pairs))


def of_graph(graph: Graph) -> Disjunction:
    """The pairwise disjunction that has these conflicts."""
    found, _ = independent_sets(Conflicts.of(graph.relation), 10**9)
    rows = sorted(map(positions, found))
    return Disjunction([[graph.nodes[v] for v in row] for row in rows], graph.nodes)


def _line(source: Source) -> Disjunction:
    n = count(source)
    return lines.sosk(n, source.between(1, min(n, 12)))


def _grid(source: Source) -> Disjunction:
    m, n = (source.between(1, isqrt(source.size)) for _ in "mn")
    if not source.below(3):
        return grids.grid(m, n)
    rising = [[source.below(2) for _ in range(n - 1)] for _ in range(m - 1)]
    return grids.grid_triangulation(m, n, rising)


def small_disjunctions(most: int) -> Iterator[Disjunction]:
    """Every disjunction on 1..n, for each n up to `most`."""
    for n in range(1, most + 1):
        families: list[list[set[int]]] = [[]]
        for new in map(set, list(powerset(range(1, n + 1)))[1:]):
            families += [[*f, new] for f in families if not any(s <= new for s in f)]
        yield from (Disjunction(f) for f in families if len(set().union(*f)) == n)


def named_disjunctions() -> Iterator[Disjunction]:
    """The named families, around the sizes at which their covers gain a level."""
    for n in (5, 6, 7, 8, 9, 10, 16, 17, 18, 33, 34, 65, 66, 130):
        yield from (lines.sosk(n, k) for k in (1, 2, 3))
    yield from (lines.sosk(n, k) for n, k in ((12, 6), (40, 20), (48, 9)))
    yield from (lines.sos2(n, cyclic=True) for n in (5, 6, 7, 24))
    yield from (lines.cardinality(n, k) for n, k in ((5, 2), (7, 3), (12, 2)))
    for shape in ((2, 3), (3, 3), (4, 5), (7, 6), (3, 3, 3)):
        yield grids.grid(*shape)
        for pattern in grids.PATTERNS:
            yield grids.simplex_grid(*shape, pattern=pattern)
    for label in _LABELS[-2:]:
        for d in (lines.sos1(2), lines.sos2(5), lines.sosk(9, 3)):
            yield disjunctions.relabel(d, label)


def large_sosks() -> Iterator[Disjunction]:
    sizes = (257, 2), (258, 2), (260, 1), (300, 3), (271, 7), (530, 2)
    return (lines.sosk(n, k) for n, k in sizes)


def large_grids() -> Iterator[grids.Grid]:
    shapes = (258,), (2, 19), (19, 2), (17, 18), (2, 2, 19), (19, 2, 2), (6, 7, 8)
    return (grids.grid(*shape) for shape in shapes)


def large_triangulations() -> Iterator[grids.GridTriangulation]:
    """Long thin ones and oblong ones, both ways round."""
    rng = Random(0)
    thin = [(2, 8), (2, 19), (3, 12), (4, 35)]
    thin = [way for shape in thin for way in (shape, shape[::-1])]
    for m, n in (*thin, (7, 8), (8, 7), (7, 10), (12, 9), (17, 18)):
        yield from (grids.grid_triangulation(m, n, p) for p in grids.PATTERNS)
        rising = [[rng.randrange(2) for _ in range(n - 1)] for _ in range(m - 1)]
        yield grids.grid_triangulation(m, n, rising)
