import subprocess
import sys

import numpy as np
import pytest

import bicliques as bq
from tests.models.add import libraries
from tests.models.reformulate.problems import is_optimum, random_problem
from tests.tools import add_pulp_set

COMPARE = {"<=": "__le__", ">=": "__ge__", "=": "__eq__"}


def pyomo_set(lib, name, k, members, weights):
    rule = lambda _: (members, weights)  # noqa: E731
    lib.model.add_component(name, lib.lib.SOSConstraint(rule=rule, sos=k))


def pulp_set(lib, name, k, members, weights):
    add_pulp_set(lib.model, k, name, dict(zip(members, weights, strict=True)))


def linopy_set(lib, name, k, members, weights):
    """A set is a whole array, so this one is tied to the members."""
    line = [members[i] for i in np.argsort(weights, kind="stable")]
    lower, upper = (
        [float(getattr(x, end)) for x in line] for end in ("lower", "upper")
    )
    index = pytest.importorskip("pandas").RangeIndex(len(line), name=f"{name}_at")
    array = lib.model.add_variables(
        np.array(lower), np.array(upper), [index], name=name
    )
    for i, x in enumerate(line):
        lib.require(array.isel({index.name: i}, drop=True) - x == 0)
    lib.model.add_sos_constraints(array, k, index.name)


SETS = {
    libraries.Pyomo: pyomo_set,
    libraries.Pulp: pulp_set,
    libraries.Linopy: linopy_set,
}


@pytest.mark.parametrize("kind", SETS)
def test_random_models_against_brute_force(kind):
    for seed in range(400, 408 if kind is libraries.Linopy else 440):
        problem, lib = random_problem(seed), kind()
        xs = [lib.var(*ends) for ends in problem.bounds[:-1]] + [lib.binary()]
        for terms, sign, limit in problem.rows:
            first, *rest = (c * xs[j] for j, c in terms.items())
            lib.require(getattr(sum(rest, first), COMPARE[sign])(limit))
        for i, (k, members, weights) in enumerate(problem.sets):
            SETS[kind](lib, f"s{i}", k, [xs[j] for j in members], weights)
        done = bq.reformulate(lib.model)
        assert (done.model is lib.model, done.sets) == (True, len(problem.sets))
        assert "nothing" in str(bq.reformulate(lib.model))
        first, *rest = (c * x for c, x in zip(problem.costs, xs, strict=True))
        assert is_optimum(lib.minimize(sum(rest, first)), problem), seed


@pytest.mark.parametrize("kind", SETS)
def test_an_error_leaves_the_model_as_it_was(kind):
    lib = kind()
    good, bad = [lib.var(0, 1) for _ in "abc"], [lib.var(0), lib.var(0)]
    SETS[kind](lib, "good", 2, good, [1, 2, 3])
    SETS[kind](lib, "bad", 1, bad, [1, 2])
    before = lib.names()
    with pytest.raises(bq.InvalidInput, match="bound="):
        bq.reformulate(lib.model)
    assert lib.names() == before
    assert bq.reformulate(lib.model, bound=5).sets == 2


def hill(block, pyo, x, y):
    points = {"pw_pts": [0, 2, 4, 6, 8], "f_rule": [0, 9, 1, 12, 3]}
    block.f = pyo.Piecewise(y, x, pw_constr_type="EQ", pw_repn="SOS2", **points)


def test_pyomo_s_piecewise_in_a_block_by_the_transformation():
    import bicliques.pyomo  # noqa: F401

    pyo, model = (lib := libraries.Pyomo()).lib, lib.model
    x, y, model.part = lib.var(0, 8), lib.var(), pyo.Block()
    hill(model.part, pyo, x, y)
    lib.require(x == 4)
    done = pyo.TransformationFactory("bicliques.reformulate").apply_to(model)
    assert (done.binaries, done.continuous, len(done.ideal)) == (2, 0, 1)
    assert lib.minimize(-y) == pytest.approx(-1)


@pytest.mark.parametrize("form", ["gdp.bigm", "gdp.hull"])
@pytest.mark.parametrize(("price", "best"), [(20, -1), (5, -5)])
def test_a_set_in_a_disjunct_binds_only_there(form, price, best):
    from pyomo.gdp import Disjunct, Disjunction

    pyo, model = (lib := libraries.Pyomo()).lib, lib.model
    x, y, model.on, model.off = lib.var(0, 8), lib.var(0, 10), Disjunct(), Disjunct()
    hill(model.on, pyo, x, y)
    model.either = Disjunction(expr=[model.on, model.off])
    lib.require(x == 4)
    assert bq.reformulate(model).sets == 1
    pyo.TransformationFactory(form).apply_to(model)
    assert lib.minimize(price * model.off.binary_indicator_var - y) == pytest.approx(
        best
    )


def test_a_disjunct_s_rows_give_no_bound_outside_it():
    from pyomo.gdp import Disjunct

    lib = libraries.Pyomo()
    xs, lib.model.d = [lib.var(0), lib.var(0)], Disjunct()
    lib.model.d.row = lib.lib.Constraint(expr=sum(xs) <= 1)
    pyomo_set(lib, "s", 1, xs, [1, 2])
    with pytest.raises(bq.InvalidInput, match="no upper bound"):
        bq.reformulate(lib.model)


def test_no_bound_goes_stale_with_a_parameter_or_a_fixed_variable():
    pyo, model = (lib := libraries.Pyomo()).lib, lib.model
    model.cap = pyo.Param(mutable=True, initialize=1)
    model.x, other = pyo.Var([1, 2], bounds=(0, model.cap)), lib.var(0, 30)
    xs = [*model.x.values(), lib.var(0)]
    lib.require(xs[2] <= other)
    lib.require(sum(xs) <= 10 * model.cap)
    other.fix(0)
    pyomo_set(lib, "s", 1, xs, [1, 2, 3])
    bq.reformulate(model)
    model.cap = 4
    assert lib.minimize(-sum(xs)) == pytest.approx(-4)
    other.unfix()
    assert lib.minimize(-sum(xs)) == pytest.approx(-30)


def test_linopy_s_arrays_of_sets_with_a_mask():
    linopy, xr = pytest.importorskip("linopy"), pytest.importorskip("xarray")
    model, at = linopy.Model(), {"k": [0, 1, 2, 3], "unit": ["a", "b"]}
    mask = xr.DataArray([[True, True], [True, False], [True, True], [True, True]], at)
    x = model.add_variables(0, coords=mask.coords, mask=mask, name="x")
    model.add_constraints(x.sum("k") == 2)
    model.add_constraints(x <= 1, mask=mask)
    model.add_sos_constraints(x, 2, "k")
    model.add_objective((xr.DataArray([-5, 0, -4, 0], {"k": at["k"]}) * x).sum())
    assert bq.reformulate(model).ideal == ("x[a]", "x[b]")
    model.solve("highs", output_flag=False)
    assert model.objective.value == pytest.approx(-5 - 9)


def test_another_kind_of_model_is_refused_and_nothing_is_imported_early():
    with pytest.raises(bq.WrongType, match="Pyomo, linopy or PuLP"):
        bq.reformulate(libraries.Highspy().model)
    code = "import sys, bicliques; assert not {'pyomo', 'highspy'} & {*sys.modules}"
    subprocess.run([sys.executable, "-c", code], check=True)
