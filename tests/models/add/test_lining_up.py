"""Each entry gets its own curve, input and switch, whatever the arrays' forms."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import bicliques as bq
from tests.models.add import libraries

F = bq.piecewise([0, 50, 100], [0, 8, 10])
LABELS = {"unit": ["gas", "coal", "oil"], "hour": [1, 2, 3], "case": [3, 1, 2]}


def as_dict(values, coords):
    keys = product(*coords.values())
    return {key if len(key) > 1 else key[0]: values(key) for key in keys}


def as_series(values, coords):
    found = pd.Series(as_dict(values, coords), dtype=object)
    return found.rename_axis(list(coords))


def as_data_array(values, coords):
    items = np.fromiter(map(values, product(*coords.values())), object)
    return xr.DataArray(
        items.reshape(list(map(len, coords.values()))), coords, [*coords]
    )


@st.composite
def arguments(draw, coords, value, whole):
    """Some of the dimensions, in any order of their own and of their labels. The
    result is the argument, and the function from an entry to its value."""
    dims = draw(st.permutations(list(coords)))
    dims = dims if whole else dims[: draw(st.integers(0, len(dims)))]
    own = {dim: draw(st.permutations(coords[dim])) for dim in dims}
    made = {key: value(draw) for key in product(*own.values())}

    def of(entry):
        return made[tuple(entry[dim] for dim in dims)]

    return own, made, of


def present(own, made, form):
    return form(made.__getitem__, own) if own else made[()]


@pytest.mark.parametrize("kind", [libraries.Highspy, libraries.Pyomo, libraries.Pulp])
@settings(max_examples=40)
@given(data=st.data())
def test_labelled_arguments(kind, data):
    lib, draw = kind(), data.draw
    dims = list(LABELS)[: draw(st.integers(1, 3))]
    coords = {dim: LABELS[dim][: draw(st.integers(1, 3))] for dim in dims}

    def curve(draw):
        return draw(st.lists(st.integers(1, 50), min_size=3, max_size=3))

    def level(draw):
        x = draw(st.integers(0, 8))
        return x, draw(st.sampled_from([x, None]))

    heights, levels, states = (
        draw(arguments(coords, value, False))
        for value in (curve, level, lambda d: d(st.sampled_from([0, 1, None])))
    )
    outputs = draw(arguments(coords, lambda _: lib.var(-99, 99), True))
    entries = [dict(zip(dims, key, strict=True)) for key in product(*coords.values())]
    # An input is fixed, or a plain number; it is 0 if any entry that it serves is off.
    idle = {id(levels[2](e)) for e in entries if states[2](e) == 0}
    fixed = {k: 0 if id(v) in idle else v[0] for k, v in levels[1].items()}
    inputs = {
        k: x if levels[1][k][1] is not None else lib.var(x, x) for k, x in fixed.items()
    }
    switches = {k: s if s is None else lib.binary() for k, s in states[1].items()}
    for key, on in switches.items():
        if on is not None:
            lib.require(on == states[1][key])
    curves = {k: bq.piecewise([0, 4, 8], ys) for k, ys in heights[1].items()}
    forms = [draw(st.sampled_from([as_series, as_data_array])) for _ in range(4)]
    added = bq.add_to(
        lib.model,
        present(heights[0], curves, forms[0]),
        present(levels[0], inputs, forms[1]),
        present(*outputs[:2], forms[2]),
        active=present(states[0], switches, forms[3]),
    )
    assert len(added) == len(entries)
    for sign in (1, -1):
        assert lib.minimize(sign * sum(outputs[1].values())) is not None
        for entry in entries:
            x = fixed[tuple(entry[dim] for dim in levels[0])]
            by_hand = np.interp(x, [0, 4, 8], heights[2](entry)) * (
                states[2](entry) != 0
            )
            assert lib.value(outputs[2](entry)) == pytest.approx(by_hand, abs=1e-5)


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_masks_and_constants_in_linopy(seed):
    rng, lib = np.random.default_rng(seed), libraries.Linopy()
    coords = {dim: pd.Index(LABELS[dim], name=dim) for dim in ("unit", "hour")}

    def table(values):
        return xr.DataArray(values, coords)

    def shuffled(array):
        turned = array.isel({dim: rng.permutation(3) for dim in coords})
        return turned.transpose() if isinstance(array, xr.DataArray) else turned

    there, free, switched, on = (table(rng.random((3, 3)) < 0.75) for _ in range(4))
    there[0, 0], on = True, on | ~switched
    at, heights = table(rng.integers(1, 9, (3, 3))) * on, rng.integers(1, 50, (3, 3, 3))
    x = lib.model.add_variables(at, at, mask=there & free)
    y = lib.model.add_variables(0, 99, coords=list(coords.values()), mask=there)
    status = lib.model.add_variables(1 * on, 1 * on, integer=True, mask=switched)
    curves = [bq.piecewise([0, 4, 8], ys) for ys in heights.reshape(9, 3)]
    curves = table(np.fromiter(curves, object).reshape(3, 3))
    level = (1 * x + at.where(~free, 0)).where(there)
    bq.add_to(lib.model, shuffled(curves), shuffled(level), y, active=shuffled(status))
    lib.minimize(-y.sum())
    for i, j in np.argwhere(there.values):
        by_hand = np.interp(at[i, j], [0, 4, 8], heights[i, j]) * bool(on[i, j])
        assert float(y.solution[i, j]) == pytest.approx(by_hand, abs=1e-5)


def lines(count):
    return [bq.piecewise([0, 1], [0, slope]) for slope in range(1, count + 1)]


def solved(shape, thing, **options):
    lib = libraries.Highspy()
    y = lib.model.addVariables(*shape, obj=-1, ub=99)
    bq.add_to(lib.model, thing, lib.model.addVariables(*shape), y, **options)
    lib.model.run()
    return lib.model.vals(y).round(6).tolist()


def test_along_decides_between_two_axes():
    down, across = [[1] * 3, [2] * 3, [3] * 3], [[1, 2, 3]] * 3
    assert solved((3, 3), lines(3), along=0) == down
    assert solved((3, 3), lines(3), along=1) == across
    assert solved((4, 3), lines(3)) == [[1, 2, 3]] * 4
    assert solved((2, 2), lines(1)[0], active=[1, 0], along=-1) == [[1, 0]] * 2
    for thing, active in (lines(2), None), (lines(1)[0], [1, 0]):
        with pytest.raises(bq.InvalidInput, match="say which with along="):
            solved((2, 2), thing, active=active)
    with pytest.raises(bq.InvalidInput, match="applies to nothing"):
        solved((4, 3), lines(3), along=0)


def test_readings_that_agree_need_no_along():
    assert solved((2, 2), lines(1) * 2, active=[1, 1]) == [[1, 1]] * 2


def test_keys_that_are_not_in_the_order_of_the_variables():
    curves = dict(zip([(0, 0), (1, 0), (0, 1), (1, 1)], lines(4), strict=True))
    with pytest.raises(bq.InvalidInput, match="along="):
        solved((2, 2), curves)
    assert solved((2, 2), curves, along=(0, 1)) == [[1, 3], [2, 4]]
    assert solved((2, 2), dict(sorted(curves.items()))) == [[1, 3], [2, 4]]


@pytest.mark.parametrize("keys", ["ab", [("a", 1), ("b", 2)], [0, 1]])
def test_two_orders_of_the_same_labels_beside_a_list(keys):
    lib = libraries.Highspy()
    x, y = [lib.var(), lib.var()], [lib.var(), lib.var()]

    def keyed(items):
        return dict(zip(keys, items, strict=True))

    def turned(items):
        return dict(reversed(keyed(items).items()))

    for curves, outputs, active in [
        (keyed(lines(2)), y, turned([1, 0])),
        (turned(lines(2)), keyed(y), None),
    ]:
        with pytest.raises(bq.InvalidInput, match="one order"):
            bq.add_to(lib.model, curves, x, outputs, active=active)
    bq.add_to(lib.model, turned(lines(2)), keyed(x), turned(y), active=keyed([0, 1]))
    assert lib.minimize(-y[0] - 10 * y[1]) == pytest.approx(-20)


def test_positions_as_labels_must_be_in_order():
    first, second = lines(2)
    with pytest.raises(bq.InvalidInput, match="one order"):
        solved((2, 3), {1: second, 0: first})
    assert solved((2, 3), {0: first, 1: second}) == [[1] * 3, [2] * 3]


def test_bounds_by_node_must_be_in_the_order_of_a_list():
    lib, d = libraries.Highspy(), bq.Disjunction(["a", "b"])
    x, most = [lib.var(0), lib.var(0)], {"b": 5, "a": 1}
    with pytest.raises(bq.InvalidInput, match="one order"):
        bq.add_to(lib.model, d, x, bounds=most)
    bq.add_to(lib.model, d, *x, bounds=most)
    assert lib.minimize(-x[0]) == pytest.approx(-1)


def test_nodes_on_a_square_array_need_along():
    lib = libraries.Highspy()
    x = lib.model.addVariables(2, 2, ub=1)
    with pytest.raises(bq.InvalidInput, match="say which with along="):
        bq.add_to(lib.model, bq.sos1(2), x)
    bq.add_to(lib.model, bq.sos1(2), x, along=0)
    assert lib.minimize(-x[0].sum()) == pytest.approx(-2)
    assert lib.minimize(-x[:, 0].sum()) == pytest.approx(-1)


def test_neighbours_by_label_and_by_position_must_agree():
    lib = libraries.Highspy()
    x = pd.Series(list(lib.model.addVariables(4, ub=1)), [1, 3, 2, 4])
    with pytest.raises(bq.InvalidInput, match="sort the variables"):
        bq.add_to(lib.model, bq.sos2(4), x)
    bq.add_to(lib.model, bq.sos2(4), x.sort_index(ascending=False))
    bq.add_to(lib.model, bq.cardinality(4, 2), x)
    assert lib.minimize(-x[1] - x[2]) == pytest.approx(-2)
    assert lib.minimize(-x[1] - x[3]) == pytest.approx(-1)
    added = bq.add_to(lib.model, bq.sos1(4), x)
    assert lib.minimize(-x[2] - 2 * x[3]) == pytest.approx(-2)
    assert added.solution().nodes == {3}


@pytest.mark.parametrize("numbers", [(0, 1), ([0, 1], np.array([2, 3]))])
def test_the_numbers_of_columns_are_no_variables(numbers):
    with pytest.raises(bq.InvalidInput, match="no variable was given"):
        bq.add_to(libraries.Highspy().model, F, *numbers)
