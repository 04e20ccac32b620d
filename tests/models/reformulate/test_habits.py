"""What each library lets its users do to a model with sets."""

import pickle

import linopy
import pulp
import pyomo.environ as pyo
import pyscipopt
import pytest

import bicliques as bq
from tests.models.reformulate.problems import solved_file


def one_of_three(**bounds):
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2, 3], within=pyo.NonNegativeReals, **bounds)
    model.one = pyo.SOSConstraint(var=model.x, sos=1)
    model.goal = pyo.Objective(expr=sum(i * model.x[i] for i in model.x), sense=-1)
    return model


def best(model):
    bq.reformulate(model)
    pyo.SolverFactory("appsi_highs").solve(model)
    return pytest.approx(pyo.value(model.goal))


def test_a_variable_may_be_fixed_outside_its_bounds():
    model = one_of_three()
    model.cap = pyo.Var(bounds=(0, 4))
    model.row = pyo.Constraint(expr=sum(model.x.values()) <= model.cap)
    model.cap.fix(10)
    assert best(model) == 30


def test_a_fixed_variable_may_end_a_range():
    model = one_of_three(bounds=(0, 9))
    model.cap = pyo.Var(initialize=5)
    model.cap.fix()
    model.row = pyo.Constraint(expr=pyo.inequality(1, sum(model.x.values()), model.cap))
    assert best(model) == 15


def test_a_bound_with_no_value_is_named():
    model = one_of_three()
    model.most = pyo.Param(mutable=True)
    model.x[1].setub(model.most)
    with pytest.raises(bq.InvalidInput, match="most, which has no value"):
        bq.reformulate(model)


def test_a_member_that_is_fixed_needs_no_bound():
    model = one_of_three()
    model.row = pyo.Constraint(expr=model.x[1] + 4 * model.x[2] <= 8)
    model.x[3].fix(0)
    assert best(model) == 8


def test_a_row_with_units_gives_bounds():
    pytest.importorskip("pint")
    model = one_of_three(units=pyo.units.kg)
    model.row = pyo.Constraint(expr=sum(model.x.values()) <= 4 * pyo.units.kg)
    assert best(model) == 12


@pytest.mark.parametrize(
    "form", [list, dict.fromkeys, lambda x: {v: i for i, v in enumerate(x)}]
)
def test_pulp_s_members_go_by_name(form):
    model = pulp.LpProblem("pick", pulp.LpMaximize)
    if not hasattr(model, "sos1"):
        pytest.skip("PuLP 4 ties each member to its model")
    x = [model.add_variable(f"x{i}", 0, i) for i in (1, 2, 3)]
    model += pulp.lpSum(x)
    _, again = pulp.LpProblem.fromDict(model.toDict())
    again.sos1["one"] = form(x)
    bq.reformulate(again)
    again.solve(pulp.HiGHS(msg=False))
    assert again.objective.value() == 3


def test_linopy_s_indicators_are_rewritten():
    model = linopy.Model()
    if not hasattr(model, "add_indicator_constraints"):
        pytest.skip("this release has none")
    x = model.add_variables(0, 9, coords=[range(2)], name="x")
    z = model.add_variables(coords=[range(2)], binary=True, name="z")
    model.add_constraints(z.sum() <= 1)
    model.add_indicator_constraints(z, 0, x <= 2)
    model.add_objective(x.sum(), sense="max")
    assert (bq.reformulate(model).indicators, bq.reformulate(model).indicators) == (
        2,
        0,
    )
    model.solve("highs", progress=False, output_flag=False)
    assert model.objective.value == pytest.approx(11)


@pytest.mark.parametrize(
    ("d", "least"), [(bq.sos1(2), -6), (bq.sos2(2), -8), (bq.sos2(3), -8)]
)
def test_a_switched_native_set_in_scip(d, least):
    (model := pyscipopt.Model()).hideOutput()
    x, on = [model.addVar(lb=-2, ub=3) for _ in d.nodes], model.addVar(vtype="B")
    bq.add_to(model, d, x, method="native", active=on)
    model.addCons(2 * x[0] + 3 * x[1] <= 2)
    model.setObjective(3 * x[0] - x[1])
    for upper, right in (1, least), (0, 0):
        model.chgVarUb(on, upper)
        model.optimize()
        assert model.getObjVal() == pytest.approx(right)
        model.freeTransform()


def with_two_sets():
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2], [1, 2, 3], bounds=(0, 2))
    members = {i: [(i, j) for j in (1, 2, 3)] for i in (1, 2)}
    model.sets = pyo.SOSConstraint([1, 2], var=model.x, index=members, sos=1)
    model.goal = pyo.Objective(expr=-sum(model.x.values()))
    bq.reformulate(model)
    return model


def in_an_indexed_block(model):
    outer = pyo.ConcreteModel()
    outer.part = pyo.Block([1], rule=lambda *_: model)
    return outer


def transferred(model):
    (other := pyo.ConcreteModel()).transfer_attributes_from(model)
    return other


@pytest.mark.parametrize(
    "moved",
    [
        lambda model: model,
        lambda model: model.clone(),
        lambda model: pickle.loads(pickle.dumps(model)),
        in_an_indexed_block,
        transferred,
    ],
)
def test_pyomo_then_writes_a_file_with_no_section_of_sets(moved, tmp_path):
    moved(with_two_sets()).write(str(path := tmp_path / "out.lp"))
    assert (solved_file(path), "SOS" in path.read_text()) == (-4, False)


def test_pyomo_rewrites_in_a_build_action():
    model = pyo.AbstractModel()
    model.x = pyo.Var([1, 2], bounds=(0, 2))
    model.one = pyo.SOSConstraint(var=model.x, sos=1)
    model.rewrite = pyo.BuildAction(rule=lambda m: bq.reformulate(m))
    model.goal = pyo.Objective(rule=lambda m: -sum(m.x.values()))
    assert best(model.create_instance()) == -2


def test_pyomo_keeps_the_sets_that_were_replaced():
    sets = with_two_sets().sets
    assert (sets.active, len(sets)) == (False, 2)


def test_pyomo_leaves_a_set_that_the_user_may_turn_on_again(tmp_path):
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2, 3], bounds=(0, 2))
    model.now = pyo.SOSConstraint(var=model.x, sos=2)
    model.later = pyo.SOSConstraint(var=model.x, sos=1)
    model.later.deactivate()
    model.goal = pyo.Objective(expr=-sum(model.x.values()))
    bq.reformulate(model)
    model.write(str(path := tmp_path / "out.lp"))
    assert solved_file(path) == -4
    model.later.activate()
    assert (bq.reformulate(model).sets, best(model)) == (1, -2)


def curve_in_pyomo(width):
    """A charge of 900 for the first unit, and then falling prices."""
    model, xs = pyo.ConcreteModel(), [0, 1, 3001, width]
    model.x, model.y = pyo.Var(bounds=(0, width)), pyo.Var()
    points = {"pw_pts": xs, "f_rule": [0, 900, 12_900, 6900 + 2 * width]}
    model.curve = pyo.Piecewise(model.y, model.x, pw_constr_type="EQ", **points)
    model.need = pyo.Constraint(expr=model.x >= 6)
    model.goal = pyo.Objective(expr=model.y)
    return model


@pytest.mark.parametrize("method", ["auto", *bq.methods(bq.sos2(4))])
@pytest.mark.parametrize("width", [1e6, 2e7])
def test_the_weights_of_a_wide_curve_are_guarded(width, method):
    assert bq.reformulate(model := curve_in_pyomo(width), method=method).integers
    assert best(model) == pytest.approx(920, abs=0.1)


def test_a_curve_that_is_too_wide_for_weights_is_refused():
    with pytest.raises(bq.InvalidInput, match=r"curve\.SOS2.*1e\+09.*add_to"):
        bq.reformulate(model := curve_in_pyomo(1e9))
    assert model.curve.SOS2_sosconstraint.active


@pytest.mark.parametrize("domain", [pyo.Binary, pyo.UnitInterval])
def test_a_choice_with_one_large_amount_is_no_curve(domain):
    model = pyo.ConcreteModel()
    model.on, model.x = pyo.Var(range(3), within=domain), pyo.Var(bounds=(0, 5))
    model.one = pyo.SOSConstraint(var=model.on, sos=1)
    model.total = pyo.Constraint(expr=sum(model.on.values()) == 1)
    model.amount = pyo.Constraint(expr=model.x <= 1e8 * model.on[2])
    model.goal = pyo.Objective(expr=model.on[2] - model.x)
    bq.reformulate(model)
    assert best(model) == pytest.approx(-4)
