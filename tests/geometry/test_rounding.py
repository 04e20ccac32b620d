"""Shapes that touch, and points that all but coincide or line up."""

from itertools import product

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import Delaunay
from shapely import affinity, box

import bicliques as bq
from bicliques.geometry.simplices import check_cells
from tests import oracles


def triangles(region):
    return [shapely.Polygon(region.points[region.nodes.locate(s)]) for s in region.sets]


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.integers(0, 359), st.sampled_from([0, 1e3, 5.4e6]))
def test_free_space_under_any_motion(seed, angle, origin):
    rng = np.random.default_rng(seed)
    size, taken = (
        10.0 ** rng.integers(-1 if origin else -3, 5),
        np.zeros((12, 12), bool),
    )
    blocks = [(*p, *(p + rng.integers(1, 5, 2))) for p in rng.integers(0, 10, (5, 2))]
    for a, b, c, d in blocks:
        taken[a:c, b:d] = True

    def moved(shape):
        turned = affinity.rotate(
            affinity.scale(shape, size, size, origin=(0, 0)), angle, (0, 0)
        )
        return affinity.translate(turned, origin / 10, origin)

    free = bq.free_space(moved(box(0, 0, 10, 10)), [moved(box(*b)) for b in blocks])
    cells, squares = triangles(free), np.argwhere(~taken[:10, :10])
    assert sum(shapely.area(cells)) / size**2 == pytest.approx(len(squares), abs=1e-3)
    # No point is far from a free square, so none lies along a seam.
    near = shapely.union_all([box(i, j, i + 1, j + 1) for i, j in squares]).buffer(1e-3)
    assert shapely.contains(moved(near), cells).all()
    assert free.is_pairwise


@pytest.mark.parametrize(
    ("blocks", "angle", "area", "seam"),
    [
        ([(7, 3, 10, 6)], 63, 91, (10, 4)),
        ([(2, 2, 5, 8), (5, 3, 8, 7)], 47, 70, (5, 5)),
        ([(0.5, 2, 0.7 + 0.1, 8), (0.8, 3, 1, 7)], 0, 97.4, (0.8, 5)),
    ],
)
def test_what_touches_leaves_no_gap(blocks, angle, area, seam):
    shapes = [box(0, 0, 10, 10), shapely.Point(seam), *(box(*b) for b in blocks)]
    room, point, *obstacles = (affinity.rotate(s, angle, (0, 0)) for s in shapes)
    free = bq.free_space(room, obstacles)
    assert sum(shapely.area(triangles(free))) == pytest.approx(area)
    assert not free.contains(point.coords[0], 0.05)


def test_a_grid_of_one_s_own():
    room, blocks = box(0, 0, 10, 10), [box(2, 2, 4.999, 8), box(5.001, 2, 8, 8)]
    assert bq.free_space(room, blocks).contains((5, 5))
    assert not bq.free_space(room, blocks, grid_size=0.01).contains((5, 5))
    with pytest.raises(bq.InvalidInput, match="obstacle 0 vanishes"):
        bq.free_space(room, [box(5.001, 2, 5.002, 8)], grid_size=0.01)


def test_a_large_room_is_cut_into_tiles():
    blocks = [
        box(i + 0.2, j + 0.2, i + 0.7, j + 0.7) for i, j in product(range(21), repeat=2)
    ]
    free = bq.free_space(box(0, 0, 21, 21), blocks)
    assert sum(shapely.area(triangles(free))) == pytest.approx(0.75 * 21**2)
    assert not bq.internal_vertices(free)


@pytest.mark.parametrize(
    "rounded", [lambda p: p.round(6), lambda p: p.astype("float32")]
)
@pytest.mark.parametrize(("d", "angle"), [(2, 30), (2, 11), (2, 77), (3, 30)])
def test_a_rounded_lattice_has_one_value_at_each_point(rounded, d, angle):
    lattice = np.array(list(product(range(5 if d == 2 else 3), repeat=d)))
    c, s, turn = np.cos(np.radians(angle)), np.sin(np.radians(angle)), np.eye(d)
    turn[:2, :2] = [[c, s], [-s, c]]
    points, values = rounded(lattice @ turn), 10.0 * (lattice[:, 0] % 2)
    f = bq.piecewise_mesh(points, values)
    volumes = [np.linalg.det(np.diff(lattice[sorted(s)], axis=0)) for s in f.sets]
    assert d == 3 or min(map(abs, volumes)) > 0.5
    assert sum(map(abs, volumes)) == pytest.approx(32 if d == 2 else 48)
    assert not any(
        f.contains((*p, 10 - v), 1e-4) for p, v in zip(points, values, strict=True)
    )


def test_axes_of_unlike_sizes():
    axes = np.linspace(1000, 6000, 6), np.linspace(0.2, 1, 5), np.linspace(280, 320, 5)
    f = bq.piecewise_mesh(list(product(*axes)), lambda n, load, t: n * 1e-3 + load - t)
    assert f(1234, 0.37, 301) == pytest.approx(1.234 + 0.37 - 301)
    cover = bq.find_cover(f)
    assert oracles.cut_pairs(cover) == oracles.conflicts(f.sets)
    assert (cover.depth, "search" in bq.explain(cover)) == (10, False)


def test_points_that_differ_by_rounding_are_one():
    points = [(0, 0), (1, 0), (0, 1), (0.3, 0.3), (0.1 + 0.2, 0.3)]
    assert bq.piecewise_mesh(points, [0, 0, 0, 1, 1]).nodes == (0, 1, 2, 3)
    with pytest.raises(bq.InvalidInput, match=r"points\[4\] repeats points\[3\]"):
        bq.piecewise_mesh(points, [0, 0, 0, 1, 2])


@pytest.mark.parametrize("d", [2, 3])
def test_a_sound_mesh_keeps_the_plain_cells(d):
    rng = np.random.default_rng(d)
    points = rng.random((200, d)) * [100, 1, 7][:d]
    f = bq.piecewise_mesh(points, rng.random(200))
    assert set(f.sets) == set(map(frozenset, Delaunay(points).simplices))


def test_a_large_lattice_in_space_gets_a_stencil():
    f = bq.piecewise_mesh(list(product(range(6), repeat=3)), max)
    cover = bq.find_cover(f)
    assert oracles.cut_pairs(cover) == oracles.conflicts(f.sets)
    assert cover.depth <= 9 + 27 and "search" not in bq.explain(cover)


def test_a_lattice_needs_no_search():
    points = np.random.default_rng(0).permutation(list(product(range(17), range(12))))
    f = bq.piecewise_mesh(points * [0.1, 3], points[:, 0])
    cover = bq.formulate(f).cover
    assert oracles.cut_pairs(cover) == oracles.conflicts(f.sets)
    assert cover.depth <= 4 + 4 + 6 and "search" not in bq.explain(cover)


@pytest.mark.parametrize("d", [2, 3])
def test_one_bad_cell_among_many_is_found(d):
    rng = np.random.default_rng(0)
    points = rng.random((400, d))
    cells = Delaunay(points).simplices
    check_cells(points, cells, np.arange(len(cells)))
    for cell in rng.choice(cells, 5):
        inner = 0.9 * points[cell].mean(axis=0) + 0.1 * points[cell]
        extra = np.vstack([cells, 400 + np.arange(d + 1)])
        with pytest.raises(bq.InvalidInput, match=f"cell {len(cells)} overlap"):
            bq.piecewise_mesh(np.vstack([points, inner]), lambda *_: 0, extra)


def test_what_would_not_fit_is_refused_before_any_sampling():
    def never(*_):
        raise AssertionError

    for build in (
        lambda: bq.piecewise(range(10**10), never),
        lambda: bq.piecewise_grid(range(4000), range(4000), never),
        lambda: bq.piecewise_mesh(np.random.default_rng(0).random((9000, 7)), never),
        lambda: bq.multilinear(*[range(60)] * 4),
    ):
        with pytest.raises(bq.TooLarge):
            build()
