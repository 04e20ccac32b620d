"""Objects that are easily misread, and models that change after the call."""

from contextlib import suppress

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo import dae, gdp
from pyomo.contrib.appsi.solvers import Highs
from scipy.sparse import csr_array

import bicliques as bq
from tests.models.add import libraries

HILL = bq.piecewise([0, 5, 10], [0, 9, 4])
approx = pytest.approx


def either(m):
    m.mode = gdp.Disjunct([0, 1])
    m.either = gdp.Disjunction(expr=[m.mode[0], m.mode[1]])
    return m.mode[0]


def test_pyomo_booleans():
    lib = libraries.Pyomo()
    m, x, y = lib.model, lib.var(0, 99), lib.var(0, 99)
    plant = bq.piecewise([10, 20], [5, 8])
    bq.add_to(m, plant, x, y, active=either(m).indicator_var)
    pyo.TransformationFactory("gdp.bigm").apply_to(m)
    assert lib.minimize(y) == approx(0)
    m.flag, m.flags, m.set = pyo.BooleanVar(), pyo.BooleanVar([1]), pyo.Set()
    for switch in (m.flag, m.flags, ~m.flag, m.set, m.rules):
        with pytest.raises(bq.BicliquesError):
            bq.add_to(m, plant, x, y, active=switch)


@pytest.mark.parametrize("form", ["whole", "slice", "blocks", "reference to blocks"])
def test_pyomo_references_to_members_that_do_not_exist_yet(form):
    lib = libraries.Pyomo()
    m = lib.model
    m.b = pyo.Block([1, 2] if "blocks" in form else [1])
    for block in m.b.values():
        block.x, block.y = (
            pyo.Var([1, 2, 3], dense=False, bounds=(0, 100)) for _ in "xy"
        )
    assert m.b[1].x[1] is not m.b[1].y[1]
    arrays = {"whole": (m.b[1].x, m.b[1].y), "slice": (m.b[1].x[:], m.b[1].y[:])}
    arrays = arrays.get(form, (m.b[:].x[:], m.b[:].y[:]))
    bq.add_to(m, HILL, *(arrays if form == "blocks" else map(pyo.Reference, arrays)))
    total = sum(block.y[i] for block in m.b.values() for i in (1, 2, 3))
    assert lib.minimize(-total) == approx(-27 * len(m.b))


@pytest.mark.parametrize("most", [10, 1e7])
def test_pyomo_bounds_follow_parameters(most):
    lib = libraries.Pyomo()
    m = lib.model
    m.p, m.cap = (pyo.Param(initialize=v, mutable=True) for v in (1, 0))
    m.x, m.w = pyo.Var([1, 2], bounds=(0, most)), pyo.Var([1, 2], bounds=(0, m.cap))
    bq.add_to(m, bq.sos1(2), [m.p * m.x[i] for i in m.x])
    added = bq.add_to(m, bq.sos1(2), m.w)
    for m.p, m.cap in ((4, 7), (-3, 2), (1, 0)):
        assert lib.minimize(-sum(m.x.values())) == approx(-most)
        assert lib.minimize(-sum(m.w.values())) == approx(-m.cap.value)
        assert added.violation() == approx(0, abs=1e-6)
    m.w[1].setub(0.5)
    with pytest.raises(bq.SolverError, match=r"w\[1\] may now reach 0\.5"):
        added.solution()


def test_a_parameter_is_taken_as_bounds_only_if_it_cannot_change():
    lib = libraries.Pyomo()
    m, x = lib.model, [lib.var(0), lib.var(0)]
    m.cap, m.caps = (pyo.Param(*i, initialize=5, mutable=True) for i in ([], [[0, 1]]))
    for bounds in m.cap, m.caps, (0, 2 * m.cap), [1, m.caps[1]]:
        with pytest.raises(bq.WrongType, match=r"cap.* pass its value"):
            bq.add_to(m, bq.sos1(2), x, bounds=bounds)
    m.most, m.each = pyo.Param(initialize=5), pyo.Param([0, 1], initialize=4)
    for bounds, best in (m.most, -5), (m.each, -4):
        bq.add_to(m, bq.sos1(2), x, bounds=bounds)
        assert lib.minimize(-sum(x)) == approx(best)
    lib, x = libraries.Cvxpy(), cp.Variable(2, nonneg=True)
    with pytest.raises(bq.WrongType, match="pass its value"):
        bq.add_to(lib.model, bq.sos1(2), x, bounds=cp.Parameter(value=5))
    bq.add_to(lib.model, bq.sos1(2), x, bounds=cp.Constant([2, 3]))
    assert lib.minimize(-cp.sum(x)) == approx(-3)


def test_pyomo_sets_that_grow():
    lib = libraries.Pyomo()
    m = lib.model
    m.t = dae.ContinuousSet(bounds=(0, 1))
    m.x, m.y = (pyo.Var(m.t, bounds=(0, 100)) for _ in "xy")
    with pytest.raises(bq.InvalidInput, match="discretised"):
        bq.add_to(m, HILL, m.x, m.y)
    pyo.TransformationFactory("dae.finite_difference").apply_to(m, nfe=4)
    bq.add_to(m, HILL, m.x, m.y)
    assert lib.minimize(-sum(m.y.values())) == approx(-45)
    m.units = pyo.Set(initialize=[1])
    m.u, m.v = pyo.Var(m.units), pyo.Var(m.units)
    added = bq.add_to(m, HILL, m.u, m.v)
    m.units.add(2)
    lib.minimize(m.v[1])
    for read in added.solution, added.violation:
        with pytest.raises(bq.SolverError, match="u has gained members"):
            read()


def test_pyomo_slices_over_a_set_that_grows():
    lib = libraries.Pyomo()
    m = lib.model
    m.hours = pyo.Set(initialize=[1])
    m.x = pyo.Var(["in", "out"], m.hours)
    added = bq.add_to(m, HILL, m.x["in", :], m.x["out", :])
    lib.minimize(-m.x["out", 1])
    assert added[1].solution().weights[2] == approx(1)
    m.hours.add(2)
    with pytest.raises(bq.SolverError, match="gained members"):
        added.solution()


def pyomo_solver(name):
    """CBC, which PuLP 3 brings, goes by files; HiGHS is called directly."""
    if name == "cbc":
        pulp = pytest.importorskip("pulp")
        if not hasattr(pulp, "PULP_CBC_CMD"):
            pytest.skip("this PuLP has no CBC")
        return pyo.SolverFactory(name, executable=pulp.PULP_CBC_CMD.pulp_cbc_path)
    return pyo.SolverFactory(name)


@pytest.mark.parametrize("solver", ["appsi_highs", "cbc"])
@pytest.mark.parametrize("change", ["row", "bound", "fixed", "parameter", "far away"])
def test_pyomo_values_that_a_failed_solve_left(solver, change):
    lib = libraries.Pyomo()
    m, x, y, z = lib.model, lib.var(0, 10), lib.var(), lib.var(0, 1)
    m.least, m.plant = pyo.Param(initialize=0, mutable=True), pyo.Block()
    m.goal = pyo.Objective(expr=z - y)
    added, solver = bq.add_to(m.plant, HILL, x, y), pyomo_solver(solver)
    lib.require(y >= m.least)
    solver.solve(m)
    assert added.solution().weights[2] == approx(1)
    {
        "row": lambda: lib.require(x + y >= 50),
        "bound": lambda: y.setlb(50),
        "fixed": lambda: y.fix(50),
        "parameter": lambda: m.least.set_value(50),
        "far away": lambda: lib.require(z >= 2),
    }[change]()
    with suppress(RuntimeError):  # which is how appsi says that it found nothing
        assert not pyo.check_optimal_termination(solver.solve(m))
    for read in added.solution, added.violation:
        with pytest.raises(bq.SolverError, match="the last solve found none"):
            read()


def test_pyomo_a_failed_solve_with_a_new_variable():
    lib = libraries.Pyomo()
    x, y = lib.var(), lib.var()
    added = bq.add_to(lib.model, HILL, x, y)
    lib.minimize(-y)
    lib.require(y + lib.var(0, 1) >= 50)
    assert added.solution().weights[2] == approx(1)
    assert lib.minimize(-y) is None
    with pytest.raises(bq.SolverError, match=r"rules\[1\]"):
        added.solution()


def test_pyomo_blocks_that_are_solved_one_by_one():
    m, calls = pyo.ConcreteModel(), []
    m.part = pyo.Block([1, 2, 3])
    for part in m.part.values():
        part.x, part.y = pyo.Var(), pyo.Var(initialize=99)
        part.goal = pyo.Objective(expr=-part.y)
        calls.append(bq.add_to(part, HILL, part.x, part.y))
    m.link = pyo.Constraint(expr=sum(m.part[:].y) <= 1)
    for i in 1, 2:
        Highs().solve(m.part[i])
        assert [c.solution().weights[2] for c in calls[:i]] == approx([1] * i)


def test_cvxpy_a_problem_that_lacks_the_constraints():
    x, y = cp.Variable(), cp.Variable()
    problem = cp.Problem(cp.Maximize(y + x / 9), [x <= 10, y <= 4])
    added = bq.add_to(problem.constraints, HILL, x, y)
    whole = cp.Problem(cp.Minimize(x), [y == 1, *added.constraints])
    for _ in range(2):  # at first with no weights, and then with old ones
        problem.solve(solver="HIGHS")
        for read in added.solution, added.violation:
            with pytest.raises(bq.SolverError, match="only a copy"):
                read()
        whole.solve(solver="HIGHS")
        assert added.solution().piece == 0


def test_cvxpy_a_parameter_is_no_bound_of_a_variable():
    x = cp.Variable(2, bounds=[0, cp.Parameter(value=5.0)])
    with pytest.raises(bq.InvalidInput, match="finite bounds"):
        bq.add_to([], bq.sos1(2), x)


def test_highspy_a_bound_that_is_widened_after_its_column_moved():
    lib = libraries.Highspy()
    spare, x, _ = lib.var(0, 99), [lib.var(0, 5), lib.var(0, 6)], lib.var(0, 99)
    added = bq.add_to(lib.model, bq.sos1(2), x)
    lib.delete_variable(spare)
    assert (lib.minimize(-sum(x)), added.violation()) == approx((-6, 0))
    lib.bound(x[0], 0, 7)
    lib.minimize(-sum(x))
    with pytest.raises(bq.SolverError, match="v2 may now reach 7"):
        added.solution()


def test_a_relaxation_lies_off_every_piece():
    lib = libraries.Highspy()
    x, y = lib.var(5, 5), lib.var()
    added = bq.add_to(lib.model, HILL, x, y)
    lib.model.setOptionValue("solve_relaxation", True)
    assert lib.minimize(y) == approx(2)
    assert added.violation() == approx(2.5)  # from (5, 2) to (2.5, 4.5)
    with pytest.raises(bq.SolverError, match=r"2\.5 from the nearest piece"):
        added.solution()


@pytest.mark.parametrize("most", [0.02, 2000])
def test_a_relaxation_of_a_bare_disjunction_lies_off_every_piece(most):
    lib = libraries.Highspy()
    x = [lib.var(0, most), lib.var(0, most)]
    added = bq.add_to(lib.model, bq.sos1(2), x)
    lib.require(x[0] == x[1])
    lib.model.setOptionValue("solve_relaxation", True)
    assert (lib.minimize(-x[0]), added.violation()) == approx((-most / 2, most / 2))
    with pytest.raises(bq.SolverError, match="from the nearest piece"):
        added.solution()


def test_cbc_rounds_the_terms_of_an_expression():
    lib = libraries.Cbc()
    end, start, y = lib.var(), lib.var(123456789.25, 123456789.25), lib.var()
    added = bq.add_to(lib.model, HILL, end - start, y)
    assert lib.minimize(-y) == approx(-9)
    assert added.violation() > 0.1
    assert added.solution().weights[2] == approx(1)


@pytest.mark.parametrize("transformation", ["gdp.bigm", "gdp.hull"])
def test_pyomo_transformed_disjuncts(transformation):
    lib = libraries.Pyomo()
    m, x, y = lib.model, lib.var(0, 100), lib.var(0, 100)
    added = bq.add_to(either(m), HILL, x, y)
    pyo.TransformationFactory(transformation).apply_to(m)
    with pytest.raises(bq.SolverError, match="transformed"):
        added.remove()
    assert lib.minimize(-y - x) == approx(-200)
    assert (added.solution().piece, added.violation()) == (None, 0)
    m.mode[0].indicator_var.fix(True)
    assert lib.minimize(-y) == approx(-9)
    assert added.solution().weights[2] == approx(1)


@pytest.mark.parametrize(
    "join",
    [
        cp.hstack,
        lambda xs: cp.vstack(xs)[:, 0],
        lambda xs: cp.diag(cp.diag(cp.hstack(xs))),
        lambda xs: csr_array(np.eye(2)) @ cp.hstack(xs),
        lambda xs: cp.cumsum(cp.hstack(xs)) - cp.hstack([0, xs[0]]),
    ],
)
@pytest.mark.parametrize("bounds", [None, 5])
def test_cvxpy_keeps_bounds(join, bounds):
    lib = libraries.Cvxpy()
    x = [lib.var(-5, 5), lib.var(-4, 5)]
    bq.add_to(lib.model, bq.sos1(2), join(x), bounds=bounds)
    assert lib.minimize(sum(x)) == approx(-5)


def test_cvxpy_matrices_signs_switches_and_parameters():
    lib, most = libraries.Cvxpy(), np.array([[1.0, 2, 3], [6, 5, 4]])
    x, w = cp.Variable((2, 3), bounds=[0 * most, most]), cp.Variable(2, nonneg=True)
    bq.add_to(lib.model, bq.sos1(2), 2 * x.T)
    bq.add_to(lib.model, bq.sos1(2), np.diag([1, 2]) @ w, bounds=8)
    assert lib.minimize(-cp.sum(x) - cp.sum(w)) == approx(-15 - 8)
    a, b, y = lib.binary(), lib.binary(), cp.Variable(2)
    bq.add_to(lib.model, HILL, cp.Variable(2), y, active=cp.hstack([a, b]))
    assert lib.minimize(10 * a - cp.sum(y)) == approx(-9)
    values = cp.Parameter(2, value=np.ones(2))
    for given in (values, [values[0], 1]):
        with pytest.raises(bq.WrongType, match=r"\.value"):
            bq.piecewise([0, 1], given)


@pytest.mark.parametrize("kind", [libraries.Linopy, libraries.Pulp, libraries.Pyomo])
def test_fixing_is_no_bound(kind):
    lib = kind()
    if not lib.keeps_bounds:
        pytest.skip("in PuLP 4, fixing a variable replaces its bounds")
    x = [lib.var(0, 10), lib.var(0, 10)]
    for variable in x:
        lib.fix(variable, 0)
    bq.add_to(lib.model, bq.sos1(2), x)
    for variable in x:
        lib.unfix(variable, 0, 10)
    assert lib.minimize(-x[0] - x[1]) == approx(-10)


def test_linopy_time_limit_with_no_solution():
    lib = libraries.Linopy()
    (x, _), (y, _) = lib.array(30, 0, 10), lib.array(30, 0, 10)
    added = bq.add_to(lib.model, HILL, x, y)
    lib.require(x.sum() == 77.7)
    lib.model.add_objective(y.sum())
    lib.model.solve("highs", io_api="direct", output_flag=False, time_limit=0.0)
    for read in (added.solution, added.violation):
        with pytest.raises(bq.SolverError, match="no solution"):
            read()


def test_cbc_after_removing():
    lib = libraries.Cbc()
    x, y = lib.var(0, 50), lib.var(0, 50)
    added = bq.add_to(lib.model, HILL, x, y)
    lib.require(y <= 30)
    assert lib.minimize(-y) == approx(-9)
    added.remove()
    assert lib.minimize(-y) == approx(-30)


def test_highspy_finds_its_rows_among_their_twins():
    lib = libraries.Highspy()
    model, calls = lib.model, []
    for at in (1, 2, 3):
        y = lib.var()
        calls.append(bq.add_to(model, HILL, lib.var(at, at), y))
    columns, rows = model.getNumCol() // 3, model.getNumRow() // 3
    model.deleteRows(rows, np.arange(rows))
    model.deleteCols(columns, np.arange(columns))
    model.run()
    assert [c.solution().weights[2] for c in calls[1:]] == approx([0.4, 0.6])
    assert [c.violation() for c in calls[1:]] == approx([0, 0], abs=1e-9)
    for use in (calls[0].solution, calls[0].remove):
        with pytest.raises(bq.SolverError, match="deleted"):
            use()
    model.deleteCols(1, np.array([0]))
    model.run()
    with pytest.raises(bq.SolverError, match="deleted"):
        calls[1].violation()


def test_highspy_names_may_be_changed_and_written(tmp_path):
    lib = libraries.Highspy()
    model, x, y = lib.model, lib.var(1, 1), lib.model.addVariable()
    added = bq.add_to(model, HILL, x, y)
    model.writeModel(str(tmp_path / "model.lp"))
    for j in range(model.getNumCol()):
        model.passColName(j, f"mine{j}")
    for i in range(model.getNumRow()):
        model.passRowName(i, f"mine{i}")
    assert lib.minimize(y) == approx(1.8)
    assert added.solution().piece == 0
    added.remove()
    assert (model.getNumCol(), model.getNumRow()) == (2, 0)
