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


@pytest.mark.filterwarnings("error")
def test_along_decides_between_two_axes():
    down, across = [[1] * 3, [2] * 3, [3] * 3], [[1, 2, 3]] * 3
    with pytest.warns(bq.AmbiguityWarning, match="read along axis 0"):
        assert solved((3, 3), lines(3)) == down
    assert solved((3, 3), lines(3), along=0) == down
    assert solved((3, 3), lines(3), along=1) == across
    assert solved((4, 3), lines(3)) == [[1, 2, 3]] * 4
    assert solved((2, 2), lines(1)[0], active=[1, 0], along=-1) == [[1, 0]] * 2
    with pytest.warns(bq.AmbiguityWarning, match="active"):
        assert solved((2, 2), lines(1)[0], active=[1, 0]) == [[1, 1], [0, 0]]
    with pytest.raises(bq.InvalidInput, match="applies to nothing"):
        solved((4, 3), lines(3), along=0)


def test_neighbours_by_label_are_a_doubt():
    lib = libraries.Highspy()
    x = pd.Series(list(lib.model.addVariables(4, ub=1)), [1, 3, 2, 4])
    with pytest.warns(bq.AmbiguityWarning, match="by label"):
        bq.add_to(lib.model, bq.sos2(4), x)
    assert lib.minimize(-x[1] - x[2]) == pytest.approx(-2)
    assert lib.minimize(-x[1] - x[3]) == pytest.approx(-1)


def test_column_numbers_are_a_doubt():
    with pytest.warns(bq.AmbiguityWarning, match="no variable was given"):
        bq.add_to(libraries.Highspy().model, F, 0, 1)
