"""Local search: drop the level that is least needed, and repair the rest.

No level ever cuts a pair that it must not. A step picks an uncut conflict, raises
its weight, and moves one of its ends opposite the other at some level, clearing
the nodes that then clash. It takes the move that leaves the least weight uncut.
"""

import math
import time
from random import Random

from bicliques.core.deadline import checkpoint
from bicliques.search.bitsets import Conflicts, members, positions
from bicliques.search.greedy import greedy_cover

_TABU = 6  # steps, at most, before a move may be undone
_NOISE = 0.002  # the share of moves made at random, on small graphs


class Descent:
    """A search in progress, which can be paused, pickled and resumed.

    Side s of the cover is the set `sides[s]`, and faces side `s ^ 1`. `best` is
    the shallowest complete cover so far, and has no redundant level.
    """

    def __init__(
        self, graph: Conflicts, sides: list[int], seed: int, memory: float = 2
    ):
        self.memory = 1 + int(memory * len(graph))  # steps between halvings
        self.graph, self.rng, self.steps = graph, Random(seed), 0
        self.sides = list(sides)
        self.words: list[set[int]] = [set() for _ in graph.rows]
        for s, side in enumerate(sides):
            for v in positions(side):
                self.words[v].add(s)
        self.uncut = [0] * len(graph)
        self.waiting: list[int] = []  # has every node with an uncut pair, and others
        self.listed = [False] * len(graph)
        self.extra: list[dict[int, int]] = [{} for _ in graph.rows]  # weights above 1
        self.heavy = [0] * len(graph)  # the keys of `extra`, as sets
        self.frozen_until: dict[tuple[int, int], int] = {}
        self._settle()

    @property
    def depth(self) -> int:
        return len(self.best) // 2

    def run(self, steps: float, floor: int, deadline: float = math.inf) -> bool:
        """Search for a shallower cover than `best`, but not below depth `floor`."""
        last = self.steps + steps
        while self.depth > max(1, floor) and self.steps < last:
            if time.monotonic() > deadline:
                break
            if len(self.sides) == len(self.best):
                self._drop(self.least_needed)
            if pair := self._pick():
                self._step(*pair)
            else:
                self._settle()
                return True
        return False

    def descend(self, patience: float, floor: int, deadline: float = math.inf) -> None:
        """Go on until `patience` steps in a row bring no shallower cover."""
        while self.run(patience, floor, deadline):
            pass

    def _settle(self) -> None:
        """Record a complete cover, once it has no level to spare."""
        while True:
            needs = [0] * (len(self.sides) // 2)
            for v, word in enumerate(self.words):
                checkpoint()
                once = self._cut_once(v)
                for s in word:
                    if not s & 1:
                        needs[s >> 1] += (once & self.sides[s ^ 1]).bit_count()
            if all(needs):
                break
            for j in reversed(range(len(needs))):
                if not needs[j] and self._is_spare(j):
                    self._drop(j)
        self.least_needed = needs.index(min(needs)) if needs else 0
        self.best = list(self.sides)

    def _is_spare(self, j: int) -> bool:
        a, b = sorted(self.sides[2 * j : 2 * j + 2], key=int.bit_count)
        return not any(self._cut_once(v) & b for v in members(a))

    def _drop(self, j: int) -> None:
        """Empty level j, and let the last level take its place."""
        for v in positions(self.sides[2 * j]):
            self._leave(v, 2 * j)
        for s in (2 * j + 1, 2 * j):
            for v in positions(self.sides[s]):
                self.words[v].remove(s)
            last = self.sides.pop()
            if s < len(self.sides):
                self.sides[s] = last
                for v in positions(last):
                    self.words[v].remove(len(self.sides))
                    self.words[v].add(s)

    def _cut_once(self, v: int) -> int:
        """The conflicts of v that exactly one level cuts."""
        sides, seen, again = self.sides, 0, 0
        for s in self.words[v]:
            facing = sides[s ^ 1]
            again |= seen & facing
            seen |= facing
        return (seen ^ again) & self.graph.rows[v]

    def _leave(self, v: int, s: int) -> None:
        lost = self.sides[s ^ 1] & self.graph.rows[v]
        self.words[v].remove(s)
        self.sides[s] ^= 1 << v
        kept = 0
        for other in self.words[v]:
            kept |= self.sides[other ^ 1]
        if lost := lost ^ (lost & kept):
            self.uncut[v] |= lost
            for w in members(lost):
                self.uncut[w] |= 1 << v
                if not self.listed[w]:
                    self.listed[w] = True
                    self.waiting.append(w)

    def _join(self, v: int, s: int) -> None:
        """Put v on side s, clearing whatever is in the way."""
        facing = self.sides[s ^ 1]
        until = self.steps + 1 + int(_TABU * self.rng.random())
        for w in members(facing & (self.graph.friends[v] | 1 << v)):
            self._leave(w, s ^ 1)
            self.frozen_until[w, s >> 1] = until
        self.frozen_until[v, s >> 1] = until
        self.words[v].add(s)
        self.sides[s] |= 1 << v
        gained = self.uncut[v] & facing
        self.uncut[v] ^= gained
        for w in members(gained):
            self.uncut[w] ^= 1 << v

    def _pick(self) -> tuple[int, int] | None:
        waiting, random = self.waiting, self.rng.random
        while waiting:
            at = int(random() * len(waiting))
            u = waiting[at]
            if row := self.uncut[u]:
                found = list(members(row))
                return u, found[int(random() * len(found))]
            self.listed[u] = False
            waiting[at] = waiting[-1]
            waiting.pop()
        return None

    def _step(self, u: int, v: int) -> None:
        self.steps += 1
        sides, extra, heavy, random = (
            self.sides,
            self.extra,
            self.heavy,
            self.rng.random,
        )
        if self.steps % self.memory == 0:
            self._forget()
        for x, y in ((u, v), (v, u)):
            extra[x][y] = extra[x].get(y, 0) + 1
            heavy[x] |= 1 << y
        once: dict[int, int] = {}
        frozen_until, now = self.frozen_until, self.steps
        least, move = math.inf, None
        for x, y in ((u, v), (v, u)):
            around, uncut = self.graph.friends[x] | 1 << x, self.uncut[x]
            for s in self.words[y]:
                if frozen_until.get((x, s >> 1), 0) >= now:
                    continue
                here, facing = sides[s], sides[s ^ 1]
                pairs = uncut & here
                cost = random() - pairs.bit_count()
                pairs &= heavy[x]
                while pairs:
                    z = pairs.bit_length() - 1
                    pairs ^= 1 << z
                    cost -= extra[x][z]
                clash = around & here
                while clash and cost < least:
                    w = clash.bit_length() - 1
                    clash ^= 1 << w
                    if w not in once:
                        once[w] = self._cut_once(w)
                    if pairs := once[w] & facing:
                        cost += pairs.bit_count()
                        pairs &= heavy[w]
                        while pairs and cost < least:
                            z = pairs.bit_length() - 1
                            pairs ^= 1 << z
                            cost += extra[w][z]
                if cost < least:
                    least, move = cost, (x, s ^ 1)
        if move is None or (len(extra) < 200 and random() < _NOISE):
            s = int(random() * len(sides))
            for x, side in ((u, s), (v, s ^ 1)):
                if side not in self.words[x]:
                    self._join(x, side)
        else:
            self._join(*move)

    def _forget(self) -> None:
        """Halve the weights, so that old trouble does not steer for ever."""
        self.frozen_until.clear()
        for v, weights in enumerate(self.extra):
            self.extra[v] = {w: half for w, x in weights.items() if (half := x // 2)}
            self.heavy[v] = sum(1 << w for w in self.extra[v])


class Restarts:
    """One seed's search. It pickles, so an executor can run it a slice at a time."""

    def __init__(self, graph: Conflicts, sides: list[int], seed: tuple[int, int]):
        self.graph, self.best, self.rng = graph, sides, Random(str(seed))
        self.descent: Descent | None = None
        self.patience = 8000 + 150 * len(graph)
        self.starts, self.stalled_at = seed[1], 0

    def advance(self, floor: int, seconds: float) -> "Restarts":
        """Search for this long, or until `best` has only `floor` levels."""
        deadline = time.monotonic() + seconds
        while len(self.best) > 2 * max(1, floor) and time.monotonic() < deadline:
            descent = self.descent = self.descent or self._start(deadline)
            if descent.run(self.stalled_at - descent.steps, floor, deadline):
                self.stalled_at = descent.steps + self.patience
            elif descent.steps >= self.stalled_at or descent.depth <= 1:
                self.descent, self.patience = None, int(1.03 * self.patience)
            self.best = min(self.best, descent.best, key=len)
        return self

    def _start(self, deadline: float) -> Descent:
        # How long weights should last differs from graph to graph, so try a range.
        seed, memory = self.rng.getrandbits(32), self.rng.choice((0.5, 1, 2, 3))
        # A slice is too short for a good greedy cover of a large graph.
        afresh = self.starts and len(self.graph) <= 500
        sides = greedy_cover(self.graph, seed, deadline) if afresh else self.best
        self.starts, self.stalled_at = self.starts + 1, self.patience
        return Descent(self.graph, sides, seed, memory if self.starts > 1 else 2)
