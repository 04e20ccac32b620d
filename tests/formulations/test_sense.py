import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bicliques as bq
from tests import oracles


def extreme(f, at, sense, method="auto"):
    """The least (for >=) or greatest last coordinate that the model allows."""
    model = oracles.quiet_model()
    y = model.addVariable(lb=-np.inf, obj=1 if sense == ">=" else -1)
    added = bq.add_to(model, f, *at, y, sense=sense, method=method)
    return (model.val(y), added) if oracles.is_solved(model) else (None, added)


steps = st.lists(
    st.tuples(st.integers(0, 2), st.integers(-4, 4)), min_size=1, max_size=7
)


@given(steps, st.sampled_from([">=", "<="]), st.data())
def test_one_sided_models_reach_the_function_and_no_further(steps, sense, data):
    xs, ys = np.cumsum([run for run, _ in steps]), np.array([y for _, y in steps])
    f, x = bq.piecewise(xs, ys), data.draw(st.integers(2 * xs[0], 2 * xs[-1])) / 2
    values = ys[xs == x] if x in xs else [np.interp(x, xs, ys)]
    for method in ["auto", *set(bq.methods(f)) - {"cardinality"}]:
        y, added = extreme(f, [x], sense, method)
        assert y == pytest.approx(
            min(values) if sense == ">=" else max(values), abs=1e-5
        )
        ends = [f.points[v - 1, 0] for v in added.solution().nodes]
        assert min(ends) <= x <= max(ends)


def test_convex_stretches_need_fewer_binaries():
    def binaries(f, sense):
        return bq.formulate(f, "biclique", sense=sense).size.binary

    xs = np.linspace(-1, 1, 65)
    assert [binaries(bq.piecewise(xs, xs**2), s) for s in (">=", "==", "<=")] == [
        0,
        6,
        6,
    ]
    assert binaries(bq.piecewise(xs, (abs(xs) - 0.5) ** 2), ">=") == 1
    assert binaries(bq.piecewise(xs, 0.1 * xs + 0.3), "<=") == 0
    assert binaries(bq.piecewise(xs, xs**3, xs**2), ">=") == 6


@pytest.mark.parametrize(
    ("function", "diagonals", "convex"),
    [
        (lambda x, y: x * x + y * y, "union_jack", True),
        (lambda x, y: (x - y) ** 2, "k1", True),
        (lambda x, y: (x + y) ** 2, "k1", False),
        (lambda x, y: x * y, "union_jack", False),
    ],
)
def test_a_surface_needs_no_binary_just_when_its_triangles_are_convex(
    function, diagonals, convex
):
    f = bq.piecewise_grid(range(4), range(4), function, diagonals)
    assert (bq.formulate(f, sense=">=").size.binary == 0) == convex
    for at in np.random.default_rng(0).uniform(0, 3, (6, 2)):
        assert extreme(f, at, ">=")[0] == pytest.approx(f(*at), abs=1e-6)


def test_a_convex_function_keeps_a_domain_that_is_not_convex():
    points = [(0, 0), (4, 0), (1, 1), (0, 4)]
    f = bq.piecewise_mesh(points, [0] * 4, [(0, 1, 2), (0, 2, 3)])
    assert extreme(f, (1.5, 1.5), ">=")[0] is None
    gap = bq.piecewise_mesh([0, 1, 2, 3], [0] * 4, [(0, 1), (2, 3)])
    assert extreme(gap, [1.5], ">=")[0] is None
