from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import Delaunay

import bicliques as bq
from tests import oracles

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]


@pytest.mark.parametrize("dimension", [2, 3, 4])
def test_a_mesh_interpolates_as_scipy_does(dimension):
    rng = np.random.default_rng(dimension)
    points, values = rng.random((20, dimension)), rng.random(20)
    inside = rng.dirichlet(np.full(20, 0.2), 15) @ points
    f = bq.piecewise_mesh(points, values)
    assert f(*inside.T) == pytest.approx(LinearNDInterpolator(points, values)(inside))
    assert bq.piecewise_mesh(points, values, Delaunay(points).simplices) == f


def test_a_mesh_on_a_line_and_with_repeated_points():
    f = bq.piecewise_mesh([3, 0, 1, 0], lambda x: x * x)
    assert (f.nodes, f(2)) == ((0, 1, 2), 5)
    with pytest.raises(bq.InvalidInput, match=r"points\[2\] repeats points\[0\]"):
        bq.piecewise_mesh([0, 1, 0], [0, 1, 2])


def test_a_lattice_in_space_gets_cells_that_fit_together():
    points = np.array(list(product(range(3), repeat=3)))
    cells = [sorted(s) for s in bq.piecewise_mesh(points, range(27)).sets]
    assert bq.piecewise_mesh(points, range(27), cells).disjunction.count == len(cells)
    volumes = [abs(np.linalg.det(points[c[1:]] - points[c[0]])) / 6 for c in cells]
    assert sum(volumes) == pytest.approx(8)


@pytest.mark.parametrize(
    ("points", "cells", "message"),
    [
        ([*SQUARE, (2, 2)], [(0, 1, 3), (0, 2, 4)], "cell 1 is flat"),
        (SQUARE, [(0, 1, 2), (0, 1, 3)], "cell 0 and cell 1 overlap"),
        ([*SQUARE, (2, 2)], [(0, 1, 2), (0, 3, 4), (2, 3, 4)], "cell 0 and cell [12]"),
        (SQUARE, [(0, 1, 4)], "cell 0 must be 3 point numbers"),
        (SQUARE, [(0, 1, -1)], "cell 0 must be 3 point numbers"),
        (SQUARE, [(0, 1, 2, 3)], "cell 0 must be 3 point numbers"),
        ([(0, 0), (1, 1), (2, 2)], None, "flat"),
    ],
)
def test_bad_cells_are_named(points, cells, message):
    with pytest.raises(bq.InvalidInput, match=message):
        bq.piecewise_mesh(points, range(len(points)), cells)


triangle = st.lists(st.integers(0, 15), min_size=3, max_size=3, unique=True)


@given(triangle, triangle)
def test_two_cells_are_refused_just_when_they_meet_in_more_than_a_face(one, other):
    points = np.array(list(product(range(4), repeat=2)))
    a, b = (shapely.Polygon(points[cell]) for cell in (one, other))
    assume(a.area and b.area)
    face = shapely.MultiPoint(points[sorted({*one} & {*other})].tolist()).convex_hull
    try:
        accepted = bool(bq.piecewise_mesh(points, range(16), [one, other]))
    except bq.InvalidInput:
        accepted = False
    assert accepted == a.intersection(b).equals(face)


def test_polytopes_share_vertices_and_rays():
    union = bq.polytopes([[(0, 0), (1, 0)], [(1.0, 0), (1, 1)], [(5, 5)]], [(0, 1)])
    assert len(union.nodes) == 4
    found = [union.contains(p) for p in ((0.5, 9), (5, 7), (5, 4), (3, 9))]
    assert found == [True, True, False, False]


def test_make_pairwise_keeps_the_function():
    rng = np.random.default_rng(3)
    f = bq.piecewise_mesh(points := rng.random((150, 2)), rng.random(150))
    finer, inside = bq.make_pairwise(f), rng.dirichlet(np.full(150, 0.02), 200) @ points
    assert (f.disjunction.rank, finer.disjunction.rank) == (3, 2)
    assert finer(*inside.T) == pytest.approx(f(*inside.T))
    assert bq.internal_vertices(f) == bq.internal_vertices(finer) == []


def test_make_pairwise_is_exact_and_refuses_what_is_not_planar():
    points, cells = [(0, 0), (3, 0), (0, 3), (1, 1)], [(0, 1, 3), (1, 2, 3), (0, 2, 3)]
    f = bq.make_pairwise(bq.piecewise_mesh(points, [0, Fraction(1, 3), 0, 5], cells))
    assert list(f.exact()[-1]) == [Fraction(3, 2), 0, Fraction(1, 6)]
    with pytest.raises(bq.InvalidInput, match="not planar"):
        bq.make_pairwise(bq.Disjunction(combinations(range(4), 3)))


corner = st.tuples(st.integers(-1, 9), st.integers(-1, 9))


@given(st.lists(st.lists(corner, min_size=3, max_size=4), max_size=4))
def test_free_space_is_the_room_less_the_obstacles(point_lists):
    room = shapely.Polygon([(0, 0), (8, 0), (8, 4), (4, 4), (4, 8), (0, 8)])
    hulls = [shapely.MultiPoint(points).convex_hull for points in point_lists]
    obstacles = [hull for hull in hulls if hull.area]
    expected = room.difference(shapely.union_all(obstacles)) if obstacles else room
    assume(expected.area)
    free = bq.free_space(room, [list(o.exterior.coords) for o in obstacles])
    cells = [shapely.Polygon(free.points[[v - 1 for v in s]]) for s in free.sets]
    assert free.is_pairwise
    assert sum(cell.area for cell in cells) == pytest.approx(expected.area)
    assert sum(c.intersection(expected).area for c in cells) == pytest.approx(
        expected.area
    )


def test_bad_polygons_are_named():
    with pytest.raises(bq.InvalidInput, match=r"obstacle 0 .* crosses itself"):
        bq.free_space(SQUARE, [[(1, 1), (2, 2), (2, 1), (1, 2)]])
    with pytest.raises(bq.InvalidInput, match="no free space"):
        bq.free_space(SQUARE, [shapely.box(-1, -1, 5, 5)])


def test_a_t_junction_breaks_the_internal_vertex_condition():
    halves = [[(4, 0), (6, 0), (4, 2)], [(4, 2), (6, 0), (4, 4)]]
    assert bq.internal_vertices(bq.polytopes([SQUARE, *halves])) == [(6, 0)]


def test_planar_partitions_have_rank_at_most_3():
    ranks, rng = set(), np.random.default_rng(0)
    for _ in range(25):
        mesh = bq.piecewise_mesh(rng.random((9, 2)), np.zeros(9))
        assert not bq.internal_vertices(mesh)
        holed = [s for s in mesh.sets if rng.random() < 0.8]
        for sets in (mesh.sets, holed):
            ranks.add(max(map(len, oracles.minimal_infeasible_sets(sets))))
    assert ranks == {2, 3}
