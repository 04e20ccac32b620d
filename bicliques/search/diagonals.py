"""Few levels for the conflicting diagonals of a grid triangulation.

Beside the axes' levels, each node needs a short word that is cut from the far end
of each conflicting diagonal and from none of its other seven or fewer neighbours.
That is a local constraint problem, which we solve by weighted min-conflicts.
"""

import math
import time
from functools import cache
from itertools import product
from random import Random

import numpy as np

from bicliques.constraints.grids import GridTriangulation
from bicliques.core import words
from bicliques.core.nodes import Array
from bicliques.core.relations import Listed

_HEAVIEST = 30  # so that the weights of eight links sum within a byte


@cache
def _alphabet(depth: int) -> tuple[Array, list[list[bool]], list[list[int]]]:
    """All words; which pairs of them are cut; and the same packed a byte a word.

    Adding the packed rows of a node's neighbours prices all its words at once.
    """
    table = np.array(list(product((0, words.A, words.B), repeat=depth)), np.int8).T
    every = np.arange(table.shape[1])
    cut = words.cutter(table)(every[:, None], every)
    packed = [[int.from_bytes(r.tobytes(), "little") for r in m] for m in (cut, ~cut)]
    return table, cut.tolist(), packed


def diagonal_levels(
    tri: GridTriangulation,
    depth: int,
    steps: int,
    seed: int = 0,
    deadline: float = math.inf,
) -> Array | None:
    """The table of `depth` such levels, if `steps` moves find one."""
    table, cut, packed = _alphabet(depth)
    n, size, random = len(tri.nodes), table.shape[1], Random(seed).random
    triangles = tri.family.listed().columns.reshape(-1, 3)
    sides = Listed.of(n, triangles.ravel(), triangles[:, [1, 2, 0]].ravel())
    links = [
        (u, v, wanted)
        for wanted, (i, j) in enumerate(
            (next(sides.pairs()), tri.conflicting_diagonals())
        )
        for u, v in zip(i.tolist(), j.tolist(), strict=True)
    ]
    around: list[list[tuple[int, int, list[int]]]] = [[] for _ in range(n)]
    for link, (u, v, wanted) in enumerate(links):
        around[u].append((link, v, packed[wanted]))
        around[v].append((link, u, packed[wanted]))
    word, weight = [0] * n, [1] * len(links)
    broken = [link for link, (_, _, wanted) in enumerate(links) if wanted]
    for _ in range(steps):
        while broken:
            at = int(random() * len(broken))
            u, v, wanted = links[link := broken[at]]
            if cut[word[u]][word[v]] != wanted:
                break
            broken[at] = broken[-1]
            broken.pop()
        else:
            return table[:, word]
        weight[link] += 1
        if weight[link] > _HEAVIEST:
            # Trouble that outlasts this much weight is built in: start afresh nearby.
            if time.monotonic() > deadline:
                break
            for x in sorted({y for end in (u, v) for _, y, _ in around[end]}):
                word[x] = 0
                for other, _, _ in around[x]:
                    weight[other] = 1
                    if links[other][2]:
                        broken.append(other)
            continue
        x = u if random() < 0.5 else v
        total = 0
        for other, y, prices in around[x]:
            total += weight[other] * prices[word[y]]
        costs = total.to_bytes(size, "little")
        least = 0
        while least not in costs:
            least += 1
        start = int(random() * size)
        new = costs.find(least, start)
        new = costs.find(least) if new < 0 else new
        before, after = cut[word[x]], cut[new]
        word[x] = new
        if least:
            for other, y, _ in around[x]:
                if before[word[y]] == links[other][2] != after[word[y]]:
                    broken.append(other)
    return None
