"""A first cover: add the biclique that cuts most uncut pairs, until none is left."""

import math
import time
from random import Random

import numpy as np

from bicliques.core.deadline import checkpoint
from bicliques.core.nodes import Array
from bicliques.search.bitsets import Conflicts, members, positions, to_bits, to_pairs

_ROUNDS = 12
_SAMPLED_PAIRS_A_NODE = 40


def greedy_cover(graph: Conflicts, seed: int, deadline: float = math.inf) -> list[int]:
    """The sides of a cover, which is stars if nothing shallower comes out.

    Past the deadline it settles for quicker, worse levels.
    """
    n, rng = len(graph), Random(seed)
    uncut = list(graph.rows)
    sides: list[int] = []
    friend_count = sum(map(int.bit_count, graph.friends)) // 2
    mesh_like = 0 < friend_count <= min(graph.edge_count, 30 * n)
    mesh = to_pairs(graph.friends, n) if mesh_like else None
    waiting = [v for v in range(n) if uncut[v]]
    centres, left = _vertex_cover(graph), graph.edge_count
    while waiting:
        if not (late := time.monotonic() >= deadline):
            tries = max(1, min(8, 2000 // len(waiting)))
            found = [_grow(graph, uncut, waiting, rng) for _ in range(tries)]
            if mesh:
                found += _waves(mesh, uncut, rng, deadline)
            found.sort(key=lambda level: -_gain(uncut, *level))
            polished = (_polish(graph, uncut, *f, deadline) for f in found[:tries])
            a, b = max(polished, key=lambda level: _gain(uncut, *level))
        else:
            a, b = _grow(graph, uncut, waiting, rng)
        room, gain = len(centres) - len(sides) // 2, _gain(uncut, a, b)
        # Gains tend to fall, so a level that is off the pace means stars will win.
        if not room or (late and room * gain < left):
            return [side for v in centres for side in (1 << v, graph.rows[v])]
        sides, left = [*sides, a, b], left - gain
        for side, rest in ((a, ~b), (b, ~a)):
            for v in positions(side):
                uncut[v] &= rest
        waiting = [v for v in waiting if uncut[v]]
    return sides


def _vertex_cover(graph: Conflicts) -> list[int]:
    """The nodes outside an independent set, grown from those with few conflicts."""
    centres, independent = [], 0
    for v in sorted(range(len(graph)), key=lambda v: graph.rows[v].bit_count()):
        if graph.rows[v] & independent:
            centres.append(v)
        else:
            independent |= 1 << v
    return centres


def _gain(uncut: list[int], a: int, b: int) -> int:
    return sum((uncut[v] & b).bit_count() for v in positions(a))


def _grow(
    graph: Conflicts, uncut: list[int], waiting: list[int], rng: Random
) -> tuple[int, int]:
    """Start from a star, and take in other centres while they seem to pay."""
    checkpoint()
    first = max(rng.choices(waiting, k=3), key=lambda v: uncut[v].bit_count())
    a, b, reached = 1 << first, graph.allowed[first], uncut[first]
    count = reached.bit_count()
    gain = float(count)
    for v in rng.sample(waiting, len(waiting)):
        if (new := uncut[v] & b) and v != first:
            narrower = b & graph.allowed[v]
            left = (reached & narrower).bit_count()
            # Each node that B loses is taken to be worth the average.
            estimate = gain * left / count + new.bit_count()
            if estimate > gain:
                a, b, reached = a | 1 << v, narrower, (reached | new) & narrower
                count, gain = reached.bit_count(), estimate
    return a, b


def _waves(
    mesh: tuple[Array, Array], uncut: list[int], rng: Random, deadline: float
) -> list[tuple[int, int]]:
    """Levels from functions that are smooth on the mesh and differ across uncut pairs.

    This is a power iteration, so the first levels come out as low eigenvectors of
    the Laplacian and later ones as ever shorter waves.
    """
    n, (i, j) = len(uncut), mesh
    degree = sum(map(int.bit_count, uncut)) / n
    masks = [-1] * 31
    for _ in range(int(math.log2(max(1, degree / _SAMPLED_PAIRS_A_NODE)))):
        masks = [mask & rng.getrandbits(n) for mask in masks]
    u, v = to_pairs([row & masks[w % 31] for w, row in enumerate(uncut)], n)
    near, far = np.bincount(i, minlength=n) + 1, np.bincount(u, minlength=n).clip(1)
    levels: list[tuple[int, int]] = []
    for smoothing in sorted({1 + min(400, int(degree / d)) for d in (8, 24, 72)}):
        x = np.array([rng.random() - 0.5 for _ in range(n)])
        for _ in range(_ROUNDS):
            if time.monotonic() > deadline:
                return levels
            x = x - np.bincount(u, x[v], n) / far
            for _ in range(smoothing):
                x = (x + np.bincount(i, x[j], n)) / near
            x = (x / (math.fsum(abs(x)) / n or 1)).clip(-1, 1)
        # Where an edge changes sign, its weaker end takes no side.
        x[i[(x[i] * x[j] < 0) & (abs(x[i]) <= abs(x[j]))]] = 0
        a, b = to_bits(np.array([x > 0, x < 0]))
        if a and b:
            levels.append((a, b))
    return levels


def _polish(
    graph: Conflicts, uncut: list[int], a: int, b: int, deadline: float
) -> tuple[int, int]:
    """Move single nodes to a side, clearing those that clash, while that pays."""
    for _ in range(4):
        start = a, b
        for _ in "ab":
            if time.monotonic() > deadline:
                return a, b
            wanted = 0
            for v in positions(b):
                wanted |= uncut[v]
            for v in positions(wanted & ~a):
                clash = graph.friends[v] & b
                gain = (uncut[v] & b).bit_count()
                if b >> v & 1:
                    clash |= 1 << v
                for w in members(clash):
                    gain -= (uncut[w] & a).bit_count()
                    if gain <= 0:
                        break
                if gain > 0:
                    a, b = a | 1 << v, b ^ clash
            a, b = b, a
        if (a, b) == start:
            break
    return a, b
