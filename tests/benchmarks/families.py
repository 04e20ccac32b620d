"""Seeded problems of several kinds, each to minimise a sum of piecewise functions.

A family is a function of the number of segments and a random generator. The sizes are
set so that the best methods take seconds.
"""

from typing import NamedTuple

import numpy as np

import bicliques as bq


class Problem(NamedTuple):
    """`lower <= rows @ x <= upper`, where x has the functions' first inputs, then their
    second, and so on. If `switched`, each may be off, and x ends with the switches.
    """

    functions: list
    rows: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    switched: bool = False


def _network(rng, size):
    """The rows of a transportation problem, their right sides, and each arc's most."""
    supply = rng.uniform(10, 50, size)
    demand = supply.sum() * rng.dirichlet(np.full(size, 8))
    ones, eye = np.ones((1, size)), np.eye(size)
    rows = np.vstack([np.kron(eye, ones), np.kron(ones, eye)])
    return rows, np.append(supply, demand), np.minimum.outer(supply, demand).ravel()


def _rising(steps):
    return np.append(0, np.cumsum(steps))


def _dense(rng, functions, count):
    rows = rng.uniform(0, 1, (count, len(functions)))
    sums = rows @ rng.uniform(0.2, 0.8, len(functions))
    return Problem(functions, rows, sums, sums)


def transport(segments, rng, size=None):
    """Concave costs on the arcs of a network."""
    rows, sums, most = _network(
        rng, size or {8: 7, 16: 6, 32: 5, 64: 4}.get(segments, 3)
    )
    slopes = -np.sort(-rng.uniform(1, 10, (len(most), segments)))
    functions = [
        bq.piecewise(np.linspace(0, top, segments + 1), _rising(s) * top / segments)
        for top, s in zip(most, slopes, strict=True)
    ]
    return Problem(functions, rows, sums, sums)


def public_transport(folder):
    """The same, from a folder of the public instances."""
    supply, demand, xs, ys = (
        np.loadtxt(folder / f"{name}.txt")
        for name in ("supply", "demand", "breakpoints", "costs")
    )
    out, into = np.eye(len(supply)), np.eye(len(demand))
    rows = np.vstack([np.kron(out, into.sum(axis=0)), np.kron(out.sum(axis=0), into)])
    sums = np.append(supply, demand)
    return Problem(list(map(bq.piecewise, xs, ys)), rows, sums, sums)


def valve_point(segments, rng, size=14):
    """Dispatch of a few kinds of unit, with a rectified sine on a quadratic cost."""
    kinds = [
        (low, low + rng.uniform(80, 400), rng.uniform(7.7, 8.6), rng.uniform(100, 300))
        for low in rng.uniform(0, 60, 5)
    ]
    functions = []
    for i in range(size):
        low, high, b, e = kinds[i % 5]
        x = np.linspace(low, high, segments + 1)
        ripple = e * abs(np.sin(12 / e * (low - x)))
        functions.append(bq.piecewise(x, 0.002 * x**2 + b * x + 200 + ripple))
    ends = np.sum([f.points[[0, -1], 0] for f in functions], axis=0)
    demand = np.array([ends[0] + rng.uniform(0.4, 0.7) * np.ptp(ends)])
    return Problem(functions, np.ones((1, len(functions))), demand, demand)


def knapsack(segments, rng, size=None):
    """S-shaped returns under a few budgets."""
    x, count = np.linspace(0, 1, segments + 1), size or (40 if segments <= 32 else 25)
    functions = []
    for _ in range(count):
        y = 1 / (1 + np.exp(-rng.uniform(8, 16) * (x - rng.uniform(0.3, 0.7))))
        functions.append(bq.piecewise(x, -rng.uniform(8, 12) * (y - y[0])))
    rows = rng.uniform(0.5, 1.5, (4, count))
    return Problem(functions, rows, np.full(4, -np.inf), 0.25 * rows.sum(axis=1))


def wavy(segments, rng, size=None, bends=4):
    """Sine curves under dense equations."""
    x = np.linspace(0, 1, segments + 1)
    waves = rng.uniform(
        (0.5, 1.5, 0), (1.5, bends, 2), (size or (20 if segments <= 32 else 15), 3)
    )
    functions = [
        bq.piecewise(x, 2 + a * np.sin(np.pi * (k * x + p))) for a, k, p in waves
    ]
    return _dense(rng, functions, 5)


def concave(segments, rng, size=None):
    """Powers of x under dense equations."""
    x = np.linspace(0, 1, segments + 1)
    powers = rng.uniform(
        (0.5, 0.3), (1.5, 0.8), (size or {8: 17, 16: 14, 32: 12}.get(segments, 11), 2)
    )
    return _dense(rng, [bq.piecewise(x, a * x**p) for a, p in powers], 6)


def commitment(segments, rng, size=None):
    """Units with part-load curves, ramps and a reserve, over a few hours."""
    units, hours = 7, size or {8: 5, 16: 3, 32: 2, 64: 2}.get(segments, 1)
    t = np.linspace(0, 1, segments + 1)
    most = rng.uniform(100, 400, units)
    curves = []
    for top in most:
        bend = rng.uniform(0.05, 0.15) * np.sin(rng.uniform(1, 2.5) * np.pi * t)
        cost = top * rng.uniform(18, 22) * (0.4 + 0.6 * t + 0.5 * bend)
        curves.append(bq.piecewise(top * (0.3 + 0.7 * t), cost))
    demand = most.sum() * rng.uniform(0.35, 0.65, hours)
    each, ramps = np.eye(hours), np.kron(np.diff(np.eye(hours), axis=0), np.eye(units))
    total, reserve = np.kron(each, np.ones(units)), np.kron(each, most)
    rows = np.block([[total, 0 * total], [0 * total, reserve], [ramps, 0 * ramps]])
    limit = np.tile(0.5 * most, hours - 1)
    lower = np.concatenate([demand, 1.1 * demand, -limit])
    upper = np.concatenate([demand, np.full(hours, np.inf), limit])
    return Problem(curves * hours, rows, lower, upper, True)


def tariffs(segments, rng, size=None):
    """A fixed charge and all-units discounts on a network; half the steps are jumps."""
    rows, sums, most = _network(
        rng, size or {8: 5, 16: 5, 32: 4, 64: 4}.get(segments, 3)
    )
    functions, tiers = [], segments // 2
    for top in most:
        limits = top * _rising(rng.dirichlet(np.full(tiers, 6)))
        limits[-1] = top
        rates = rng.uniform(4, 10) * (1 - 0.4 * np.arange(tiers) / tiers)
        x = np.repeat(limits, 2)[1:-1]
        y = rng.uniform(5, 30) + np.repeat(rates, 2) * x
        functions.append(bq.piecewise(np.append(0, x), np.append(0, y)))
    return Problem(functions, rows, sums, sums)


def _two_goods(rng, size, make):
    rows, sums, most = _network(rng, size)

    def cost(top):
        a, b, power = rng.uniform((1, 1, 0.4), (10, 10, 0.8))
        return lambda x, y: top * (np.hypot(a * x, b * y) / top) ** power

    both = np.vstack([np.kron(np.eye(2), rows), np.tile(np.eye(len(most)), 2)])
    lower, upper = np.concatenate([sums, sums, 0 * most]), [*sums, *sums, *1.5 * most]
    return Problem([make(top, cost(top)) for top in most], both, lower, np.array(upper))


def grids(segments, rng):
    """Two goods on a network, with that many triangles an arc, in a Union Jack."""
    side = np.linspace(0, 1, round((segments / 2) ** 0.5) + 1)
    size = 5 if segments <= 8 else 3
    return _two_goods(
        rng, size, lambda top, f: bq.piecewise_grid(top * side, top * side, f)
    )


def meshes(segments, rng):
    """The same, on one Delaunay mesh of random points."""
    corners = [(0, 0), (0, 1), (1, 0), (1, 1)]
    points = np.vstack([corners, rng.random((segments // 2 - 1, 2))])
    size = 4 if segments <= 8 else 3
    return _two_goods(rng, size, lambda top, f: bq.piecewise_mesh(top * points, f))


def tables(segments, rng):
    """Wavy tables of three inputs and that many points an axis, under dense rows."""
    axes, count = [np.linspace(0, 1, segments)] * 3, {3: 8, 5: 4}.get(segments, 3)

    def table():
        k, phase = rng.uniform(2, 6, (2, 3)), rng.uniform(0, 6, 2)
        return bq.piecewise_table(axes, lambda *x: 3 + np.sin(k @ x + phase).sum())

    rows = rng.uniform(0, 1, (count + 1, 3 * count))
    sums = rows @ rng.uniform(0.2, 0.8, 3 * count)
    return Problem([table() for _ in range(count)], rows, sums, sums)


class Schedule(NamedTuple):
    """Each job does its `work` within `k` consecutive hours, at most 1 an hour."""

    prices: np.ndarray
    work: np.ndarray
    k: np.ndarray
    capacity: float


def scheduling(hours, rng):
    """Jobs that share a machine, under SOSk."""
    jobs = {32: 8, 64: 7}.get(hours, 7)
    k = rng.integers(3, 7, jobs)
    work = k * rng.uniform(0.6, 0.95, jobs)
    prices = rng.uniform(1, 10, hours) + rng.uniform(0, 5, (jobs, hours))
    return Schedule(prices, work, k, max(1.8, 2.2 * work.sum() / hours))


ONE_INPUT = (transport, valve_point, knapsack, wavy, concave, commitment, tariffs)
TWO_INPUTS = (grids, meshes)
SEGMENTS = {
    **dict.fromkeys(ONE_INPUT, (8, 16, 32, 64, 128, 256)),
    **dict.fromkeys(TWO_INPUTS, (8, 32, 128)),
    tables: (3, 5, 7),
    scheduling: (32, 64, 128),
}
