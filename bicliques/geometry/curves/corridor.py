"""The path with the fewest links between two piecewise-linear walls (Imai and Iri).

A link is pushed on until no line fits. The line that went furthest touches one wall
and leaves through the other. That stretch of it is a window, which the next link must
cross.
"""

from collections import deque
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bicliques.linear.arrays import Floats

UPPER, LOWER = 1, -1


class Point(NamedTuple):
    x: float
    y: float


class Line(NamedTuple):
    left: Point
    right: Point

    def at(self, x: float) -> float:
        (x0, y0), (x1, y1) = self
        return y1 + (y1 - y0) / (x1 - x0) * (x - x1)

    def crossing(self, other: "Line") -> Point:
        """Where the other line cuts this one, between its two points."""
        before, after = (other.at(x) - y for x, y in self)
        t = min(1.0, max(0.0, before / (before - after))) if before != after else 1.0
        (x0, y0), (x1, y1) = self
        return Point(x0 + t * (x1 - x0), y0 + t * (y1 - y0))


class _Link:
    """The lines that fit the points so far. `extreme[UPPER]` is the steepest, which
    ends on the upper wall, and `extreme[LOWER]` the least steep."""

    def __init__(self) -> None:
        self.points: dict[int, list[Point]] = {UPPER: [], LOWER: []}
        self.hulls: dict[int, deque[Point]] = {UPPER: deque(), LOWER: deque()}
        self.extreme: dict[int, Line] = {}

    def is_stopped_by(self, side: int, p: Point) -> bool:
        line = self.extreme.get(-side)
        return line is not None and side * (line.at(p.x) - p.y) > 0

    def add(self, side: int, p: Point) -> None:
        line, facing = self.extreme.get(side), self.hulls[-side]
        bites = line is None or side * (line.at(p.x) - p.y) >= 0
        if bites and facing and facing[0].x < p.x:
            # The tangent from p to the other wall, which only moves to the right.
            while len(facing) > 1 and facing[1].x < p.x:
                if side * (Line(facing[0], p).at(facing[1].x) - facing[1].y) > 0:
                    break
                facing.popleft()
            self.extreme[side] = Line(facing[0], p)
        self.points[side].append(p)
        hull = self.hulls[side]
        while (
            len(hull) > 1
            and side * (Line(hull[-2], p).at(hull[-1].x) - hull[-1].y) <= 0
        ):
            hull.pop()
        hull.append(p)


def fewest_links(xs: Floats, lower: Floats, upper: Floats) -> Floats:
    """The corners of the path, a row each, from `xs[0]` to `xs[-1]`."""
    walls = {
        side: list(map(Point, xs.tolist(), ys.tolist()))
        for side, ys in ((UPPER, upper), (LOWER, lower))
    }
    link, windows = _Link(), []
    for i in range(len(xs)):
        for side, wall in walls.items():
            if link.is_stopped_by(side, wall[i]):
                furthest, touched = link.extreme[-side], link.points[-side]
                out = Line(wall[i - 1], wall[i]).crossing(furthest)
                windows.append((furthest, Line(furthest.right, out)))
                link = _Link()
                for p in touched:
                    if p.x >= furthest.right.x:
                        link.add(-side, p)
                link.add(side, out)
        for side, wall in walls.items():
            link.add(side, wall[i])
    start, end = float(xs[0]), float(xs[-1])
    before = windows[-1][1].left.x if windows else start
    ends = [
        Point(x, sum(line.at(x) for line in link.extreme.values()) / len(link.extreme))
        for x in (before, end)
    ]
    lines = [*windows, (Line(*ends), Line(*ends))]
    turns = [window.crossing(line) for (_, window), (line, _) in pairwise(lines)]
    return np.array([(start, lines[0][0].at(start)), *turns, ends[1]])
