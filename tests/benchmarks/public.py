"""Check the answers on the public obstacle maps, turbine table and meshes."""

from fractions import Fraction

import numpy as np
import shapely

import bicliques as bq
from tests import oracles
from tests.benchmarks.common import header, parser, row, timed
from tests.benchmarks.depth import MESHES, delaunay


def read_map(path):
    """Each obstacle is the convex hull of its points."""
    blocks = filter(str.strip, path.read_text().split("END"))
    lines = (
        [line.replace("//", "/").split(",") for line in b.split("\n") if line.strip()]
        for b in blocks
    )
    points = (
        [[float(Fraction(x)) for x in point] for point in block] for block in lines
    )
    return [shapely.MultiPoint(corners).convex_hull for corners in points]


def check_map(name, obstacles, samples):
    free = bq.free_space(shapely.box(0, 0, 1, 1), obstacles)
    model, blocked = oracles.quiet_model(), shapely.union_all(obstacles)
    variables = model.addVariables(2)
    added, inside = bq.add_to(model, free, *variables), 0
    random = np.random.default_rng(0).random((samples, 2))
    points = [*random, *(obstacle.centroid.coords[0] for obstacle in obstacles)]
    for point in points:
        for variable, value in zip(variables, point, strict=True):
            model.changeColBounds(variable.index, value, value)
        hit = blocked.contains(shapely.Point(point))
        assert oracles.is_solved(model) != hit, (name, point)
        inside += hit
    row(name, free.disjunction.count, len(added.binaries), len(points) - inside, inside)


def check_table(xs, ys, values):
    f = bq.piecewise_grid(xs, ys, values)
    header("method", "maximum", "seconds")
    for method in ["auto", *bq.methods(f)]:
        model = oracles.quiet_model()
        x, y, z = model.addVariables(3, lb=-np.inf)
        bq.add_to(model, f, x, y, z, method=method)
        seconds, _ = timed(model.maximize, z)
        assert abs(model.val(z) - values.max()) < 1e-7
        row(method, f"{model.val(z):.6f}", f"{seconds:.1f}")


def main():
    args = parser(__doc__).parse_args()
    header("map", "triangles", "binaries", "points found free", "points found blocked")
    if args.data:
        for path in sorted((args.data / "obstacles").glob("map-*.txt")):
            check_map(path.stem, read_map(path), 100)
        table = np.genfromtxt(
            args.data / "turbine_power_coefficient.csv", delimiter=","
        )
    else:
        check_map("a disc", [shapely.Point(0.5, 0.5).buffer(0.3, 2)], 10)
        table = np.random.default_rng(0).random((5, 6))
        table[0], table[:, 0] = range(6), range(5)
    check_table(table[1:, 0], table[0, 1:], table[1:, 1:])
    meshes = {"Delaunay": delaunay(100 if args.quick else 10_000)}
    for name in MESHES if args.data else ():
        cells = np.loadtxt(args.data / "meshes" / f"{name}.cells.txt", int)
        meshes[name] = bq.Disjunction(cells)
    header("mesh", "points", "minimal infeasible triples", "seconds")
    for name, mesh in meshes.items():
        seconds, found = timed(mesh.minimal_infeasible_sets, 3)
        row(name, len(mesh.nodes), len(found), f"{seconds:.2f}")


if __name__ == "__main__":
    main()
