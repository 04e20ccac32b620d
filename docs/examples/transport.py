"""A transportation problem with piecewise-linear costs, solved through a cover.

    python docs/examples/transport.py [FOLDER]

With no folder it makes a seeded instance with concave costs. A folder holds
supply.txt and demand.txt, and breakpoints.txt and costs.txt with a row for each
arc, in supplier-major order. If a row of costs is the square of a row of
breakpoints in length, it is a table over two commodities, the first varying
fastest; both have the same supplies and demands, and share 1.5 times an arc's range.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import highspy
import numpy as np

import bicliques as bq


class Instance(NamedTuple):
    supply: np.ndarray
    demand: np.ndarray
    breakpoints: np.ndarray
    costs: np.ndarray

    @property
    def commodities(self) -> int:
        return 1 if self.costs.shape == self.breakpoints.shape else 2

    def functions(self) -> list[bq.PiecewiseLinear]:
        arcs = zip(self.breakpoints, self.costs, strict=True)
        if self.commodities == 1:
            return [bq.piecewise(xs, ys) for xs, ys in arcs]
        return [bq.piecewise_grid(xs, xs, zs.reshape(len(xs), -1).T) for xs, zs in arcs]


def seeded(size: int = 4, segments: int = 6, seed: int = 0) -> Instance:
    rng = np.random.default_rng(seed)
    supply = rng.integers(10, 50, size)
    demand = rng.permutation(supply)
    most = np.minimum.outer(supply, demand).reshape(-1, 1)
    slopes = -np.sort(-rng.uniform(1, 10, (size * size, segments)))
    costs = np.pad(slopes.cumsum(axis=1), ((0, 0), (1, 0))) * most / segments
    return Instance(supply, demand, most * np.linspace(0, 1, segments + 1), costs)


def read(folder: Path) -> Instance:
    def table(name: str) -> np.ndarray:
        data = (folder / f"{name}.txt").read_bytes()
        wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
        return np.loadtxt(
            data.decode("utf-16" if wide else "utf-8-sig").splitlines(), ndmin=2
        )

    supply, demand, breakpoints, costs = map(table, Instance._fields)
    arcs, points = supply.size * demand.size, breakpoints.shape[1]
    if len(breakpoints) != arcs or costs.shape not in (
        (arcs, points),
        (arcs, points**2),
    ):
        raise ValueError(f"breakpoints and costs need a row for each of {arcs} arcs")
    return Instance(supply.ravel(), demand.ravel(), breakpoints, costs)


def build(instance: Instance, **options: object) -> highspy.Highs:
    """The model, with `options` passed on to `add_to`."""
    model = highspy.Highs()
    model.silent()
    shape = len(instance.supply), len(instance.demand)
    flows = [model.addVariables(*shape) for _ in range(instance.commodities)]
    cost = model.addVariables(*shape, lb=-highspy.kHighsInf, obj=1)
    for flow in flows:
        model.addConstrs(flow.sum(axis=1) == instance.supply)
        model.addConstrs(flow.sum(axis=0) == instance.demand)
    if instance.commodities == 2:
        model.addConstrs(sum(flows).ravel() <= 1.5 * instance.breakpoints[:, -1])
    bq.add_to(model, instance.functions(), *flows, cost, **options)
    return model


def main() -> None:
    try:
        instance = read(Path(sys.argv[1])) if len(sys.argv) > 1 else seeded()
        # SOS2 along each axis, and for two commodities a level for the diagonals.
        cover = bq.find_cover(instance.functions()[0].disjunction)
        model = build(instance, cover=cover)
    except (OSError, ValueError) as error:
        sys.exit(f"transport: {error}")
    print(bq.explain(cover))
    model.setOptionValue("mip_rel_gap", 1e-8)
    model.run()
    if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        sys.exit(f"transport: {model.modelStatusToString(model.getModelStatus())}")
    print(f"total cost {model.getObjectiveValue():.3f}")


if __name__ == "__main__":
    main()
