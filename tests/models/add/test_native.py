import pytest

import bicliques as bq
from tests.models.add import libraries

FUNCTIONS = [
    bq.piecewise([0, 2, 4, 6, 8], [0, 9, 1, 12, 3]),
    bq.piecewise([0, 2, 2, 4, 4, 4, 8], [1, 2, 7, 5, 0, 9, 3]),
    bq.piecewise([8, 4, 0], [1, 0, 5]),
    bq.piecewise([1e6, 1e6 + 4, 1e6 + 8], [1, 7, 2]),
    bq.steps([0, 2, 4, 8], [3, 1, 6]),
]


@pytest.fixture(params=[libraries.Gurobipy, libraries.Pyscipopt])
def kind(request):
    return request.param


@pytest.mark.parametrize("f", FUNCTIONS)
@pytest.mark.parametrize("sense", ["==", ">="])
def test_a_function_has_the_values_that_binaries_give(kind, f, sense):
    for step, aim in (1, 0), (2, 4), (4, 3), (4, 20), (5, -9):
        found = []
        for method in "native", "auto":
            lib = kind()
            x, y, gap, on = lib.var(), lib.var(), lib.var(0), lib.binary()
            added = bq.add_to(lib.model, f, x, y, method=method, sense=sense, active=on)
            lib.require(x == (f.points[:, 0].min() + step) * on)
            lib.require(gap >= y - aim)
            lib.require(gap >= aim - y)
            found.append(lib.minimize(gap - 99 * on))
            assert added.violation() < 1e-4
            assert method == "auto" or not added.binaries
            assert sum(map(lib.value, added.weights.values())) == pytest.approx(1)
        assert found[0] == pytest.approx(found[1], abs=1e-3)


@pytest.mark.parametrize(("price", "best"), [(1, -10), (99, 0)])
def test_a_bare_set_needs_no_bounds_and_can_be_removed(kind, price, best):
    lib = kind()
    xs, on = [lib.var() for _ in range(4)], lib.binary()
    for x in xs:
        lib.require(x <= 1)
        lib.require(x >= -2)
    members = [xs[0], 2 * xs[1], xs[2], xs[3]]
    added = bq.add_to(lib.model, bq.sos2(4), members, method="native", active=on)
    cost = price * on - 7 * xs[0] + xs[1] + 3 * xs[2] - 5 * xs[3]
    assert lib.minimize(cost) == pytest.approx(best)
    assert (added.solution().piece, added.violation() < 1e-6) == (
        2 if best else None,
        True,
    )
    assert lib.value(added.weights[3]) == pytest.approx(-2 if best else 0)
    added.remove()
    assert lib.minimize(cost) == pytest.approx(-20)


def test_arrays_and_bounds(kind):
    lib = kind()
    xs = [[lib.var(0) for _ in range(3)] for _ in range(2)]
    added = bq.add_to(lib.model, bq.sos1(3), xs, method="native", bounds=4, along=1)
    assert lib.minimize(-sum(xs[0] + xs[1])) == pytest.approx(-8)
    assert [len(one.nodes) for one in added.solution().values()] == [1, 1]


def test_what_it_cannot_do_is_refused(kind, tmp_path):
    lib, other = kind(), libraries.Highspy()
    with pytest.raises(bq.InvalidInput, match="'biclique'"):
        bq.add_to(lib.model, bq.sosk(5, 3), method="native")
    native = bq.add_to(lib.model, bq.sos2(5), method="native").formulation
    for thing, options in (bq.sos2(5), {"method": "native"}), (native, {}):
        with pytest.raises(bq.InvalidInput, match="gurobipy and PySCIPOpt"):
            bq.add_to(other.model, thing, **options)
    for use in bq.latex, lambda f: f.write(tmp_path / "a.lp"):
        with pytest.raises(bq.InvalidInput, match="more than rows"):
            use(native)
