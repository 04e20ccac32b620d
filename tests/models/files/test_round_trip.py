"""Each library writes a random model, and our record must be that model."""

import random
from math import inf
from typing import NamedTuple

import gurobipy
import highspy
import linopy
import numpy as np
import pulp
import pyomo.environ as pyo
import pyscipopt
import pytest

import bicliques as bq
from bicliques.models.files.text import read
from tests import oracles
from tests.tools import add_pulp_set

pytestmark = pytest.mark.filterwarnings("ignore")

NAMES = ["x", "y_1", "name", "rhs", "S1", "a.b", "flow(1,2)", "RANGE", "z#3", "bound1"]
BOUNDS = [
    (0, inf),
    (0, 4),
    (-3, 5),
    (-inf, inf),
    (-inf, 2),
    (-inf, -2),
    (-6, -1),
    (2, inf),
    (3, 3),
]


class Model(NamedTuple):
    """A column is (lower, upper, is integer, cost), and a row (terms, least, most)."""

    columns: dict
    rows: list
    maximise: bool
    constant: float
    sets: list
    indicators: list
    curves: list


def drawn(seed, names=NAMES):
    rng = random.Random(seed)

    def number():
        return rng.choice([1, -1, 2, -3.5, 0.125, 1e-4, 12345.5])

    def row():
        terms, at = {x: number() for x in rng.sample(names, 3)}, number()
        return terms, *rng.choice([(-inf, at), (at, inf), (at, at), (-inf, 0)])

    costs = [rng.choice([1, -1]) * (i + 1) / 4 for i in range(len(names))]
    columns = {
        x: (*rng.choice(BOUNDS), rng.random() < 0.3, cost)
        for x, cost in zip(names, costs, strict=True)
    }
    columns["on"] = 0, 1, True, 99
    rows = [row() for _ in range(4)] + [(row()[0], -2, 6)]
    sets = [(k, rng.sample(names, 4)) for k in (1, 2)]
    indicators = [("on", rng.randrange(2), row()) for _ in range(2)]
    curves = [(*rng.sample(names, 2), [(0, 1), (2, -1.5), (2, 3), (1e3, 4)])]
    return Model(
        columns, rows, rng.random() < 0.5, rng.choice([0, 7]), sets, indicators, curves
    )


def sides(rows):
    """A range or an equation counts as its two sides, since writers split them."""
    return sorted(
        (sorted(terms.items()), way, end)
        for terms, *ends in rows
        for way, end in enumerate(ends)
        if abs(end) < inf
    )


def assert_is(path, model, has_names):
    """Where the writer numbers the variables, each is known by its cost."""
    found = read(path)
    matrix, costs, names = found.matrix, found.objective.costs, found.columns
    if not has_names:
        known = {column[3]: name for name, column in model.columns.items()}
        names = [known.get(*pair) for pair in zip(costs, names, strict=True)]
    each = zip(matrix.lower, matrix.upper, matrix.integer, costs, strict=True)
    columns = dict(zip(names, each, strict=True))
    rows = [
        (
            {names[j]: c for j, c in matrix.rows.terms(i)},
            matrix.least[i],
            matrix.most[i],
        )
        for i in range(len(matrix.rows))
    ]
    constant = found.objective.constant
    for name in set(columns) - set(model.columns):  # a writer's stand-in for 1
        lower, upper, _, cost = columns.pop(name)
        assert lower == upper == 1 or ({name: 1}, 1, 1) in rows
        rows, constant = [row for row in rows if name not in row[0]], constant + cost
    assert columns == model.columns
    assert sides(rows) == sides(model.rows)
    assert (found.objective.maximise, constant) == (model.maximise, model.constant)
    assert (
        sorted((x.k, [names[j] for j in x.members]) for x in found.sets) == model.sets
    )
    ours = [
        ({(names[x.switch], x.value, names[j]): c for j, c in x.terms}, x.least, x.most)
        for x in found.indicators
    ]
    theirs = [
        ({(z, v, x): c for x, c in row[0].items()}, *row[1:])
        for z, v, row in model.indicators
    ]
    assert sides(ours) == sides(theirs)
    assert [(names[x.x], names[x.y], x.points) for x in found.curves] == model.curves


def total(terms, x):
    return sum(c * x[name] for name, c in terms.items())


def comparisons(row, x):
    body, least, most = total(row[0], x), *row[1:]
    if least == most:
        return [body == most]
    return ([body >= least] if least > -inf else []) + (
        [body <= most] if most < inf else []
    )


def goal(model, x):
    return total({name: c[3] for name, c in model.columns.items()}, x) + model.constant


def finite(*ends):
    return [end if abs(end) < inf else None for end in ends]


def by_gurobi(model, path):
    m = gurobipy.Model()
    x = {
        n: m.addVar(a, b, 0, "I" if i else "C", n)
        for n, (a, b, i, _) in model.columns.items()
    }
    x["on"].VType = "B"
    m.setObjective(goal(model, x), -1 if model.maximise else 1)
    for i, row in enumerate(model.rows):
        for one in comparisons(row, x):
            m.addConstr(one).Lazy = i % 3
    for k, members in model.sets:
        m.addSOS(k, [x[name] for name in members], [1, 2, 3, 4])
    for z, value, row in model.indicators:
        m.addGenConstrIndicator(x[z], value, *comparisons(row, x))
    for a, b, points in model.curves:
        m.addGenConstrPWL(x[a], x[b], *zip(*points, strict=True))
    m.write(path)
    return model


def by_scip(model, path):
    (m := pyscipopt.Model()).hideOutput()
    x = {
        n: m.addVar(n, "B" if n == "on" else "I" if i else "C", *finite(a, b))
        for n, (a, b, i, _) in model.columns.items()
    }
    m.setObjective(goal(model, x), "maximize" if model.maximise else "minimize")
    for terms, *ends in model.rows:
        m.addCons(pyscipopt.ExprCons(total(terms, x), *finite(*ends)))
    for k, members in model.sets:
        (m.addConsSOS1 if k == 1 else m.addConsSOS2)(
            [x[n] for n in members], [1, 2, 3, 4]
        )
    indicators = [(z, v, (row[0], -inf, 3)) for z, v, row in model.indicators]
    for z, value, row in indicators:
        m.addConsIndicator(*comparisons(row, x), x[z], activeone=bool(value))
    m.writeProblem(path, verbose=False)
    return model._replace(indicators=indicators, curves=[])


def by_highs(model, path):
    m, kinds = oracles.quiet_model(), highspy.HighsVarType
    x = {
        n: m.addVariable(a, b, type=kinds(int(i)), name=n)
        for n, (a, b, i, _) in model.columns.items()
    }
    m.setObjective(goal(model, x), highspy.ObjSense(-1 if model.maximise else 1))
    for terms, *ends in model.rows:
        m.addRow(*ends, len(terms), [x[n].index for n in terms], list(terms.values()))
    m.writeModel(path)
    return model._replace(sets=[], indicators=[], curves=[])


def by_pyomo(model, path):
    m, x = pyo.ConcreteModel(), {}
    for i, (n, (a, b, is_integer, _)) in enumerate(model.columns.items()):
        domain = pyo.Integers if is_integer else pyo.Reals
        m.add_component(
            f"v{i}", x.setdefault(n, pyo.Var(bounds=finite(a, b), domain=domain))
        )
    m.goal = pyo.Objective(expr=goal(model, x), sense=-1 if model.maximise else 1)
    m.rows = pyo.ConstraintList()
    for terms, *ends in model.rows:
        low, high = finite(*ends)
        m.rows.add((low, total(terms, x), high))
    for k, members in model.sets:
        listed = [x[n] for n in members], [1, 2, 3, 4]
        m.add_component(f"s{k}", pyo.SOSConstraint(rule=lambda _, y=listed: y, sos=k))
    m.write(path, io_options={"symbolic_solver_labels": True})
    return model._replace(indicators=[], curves=[])


def by_pulp(model, path):
    m = pulp.LpProblem("drawn", -1 if model.maximise else 1)
    x = {
        n: m.add_variable(n, *finite(a, b), "Integer" if i else "Continuous")
        for n, (a, b, i, _) in model.columns.items()
    }
    m += goal(model := model._replace(constant=0), x)
    for one in (one for row in model.rows for one in comparisons(row, x)):
        m += one
    for k, members in model.sets:
        add_pulp_set(m, k, k, {x[n]: i for i, n in enumerate(members, 1)})
    (m.writeLP if path.endswith(".lp") else m.writeMPS)(path)
    return model._replace(
        sets=model.sets if path.endswith(".lp") else [], indicators=[], curves=[]
    )


def by_linopy(model, path):
    m, x = linopy.Model(), {}
    for n, (a, b, i, _) in model.columns.items():
        options = (
            {"binary": True} if n == "on" else {"lower": a, "upper": b, "integer": i}
        )
        x[n] = m.add_variables(name=n, **options)
    m.add_objective(
        goal(model := model._replace(constant=0), x),
        sense="max" if model.maximise else "min",
    )
    for one in (one for row in model.rows for one in comparisons(row, x)):
        m.add_constraints(one)
    if not hasattr(m, "add_indicator_constraints"):
        model = model._replace(indicators=[])
    for z, value, row in model.indicators:
        m.add_indicator_constraints(x[z], value, *comparisons(row, x))
    m.to_file(path, progress=False)
    return model._replace(sets=[], curves=[])


WRITERS = [by_gurobi, by_scip, by_highs, by_pyomo, by_pulp, by_linopy]


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("writer", WRITERS)
def test_the_record_is_the_model(tmp_path, writer, suffix):
    path = str(tmp_path / f"model{suffix}")
    odd = {by_gurobi: ["x[1,a-b]", "gen", "p-q", "st"], by_scip: ["x[1]", "bin"]}
    for seed in range(4 if writer is by_linopy else 15):
        model = drawn(seed, NAMES + odd.get(writer, []))
        if writer is by_linopy and suffix == ".mps":  # which it leaves to HiGHS
            model = model._replace(indicators=[])
        model = writer(model, path)
        assert_is(path, model, has_names=writer in (by_gurobi, by_highs, by_pulp))


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_semi_continuous_variable_from_0_as_solvers_write_it(tmp_path, suffix):
    theirs, ours = gurobipy.Model(), oracles.quiet_model()
    theirs.addConstr(theirs.addVar(0, 5, 1, "S") >= 0.5)
    kind = highspy.HighsVarType.kSemiContinuous
    ours.addConstr(ours.addVariable(0, 5, 1, kind) >= 0.5)
    ours.writeModel(path := str(tmp_path / f"model{suffix}"))
    assert bq.solve(path).objective == 0.5
    theirs.write(path)
    if suffix == ".mps" and gurobipy.gurobi.version() < (14,):  # it leaves no mark
        with pytest.raises(bq.InvalidFile, match="has no lower bound"):
            bq.solve(path)
    else:
        assert bq.solve(path).objective == 0.5


def test_a_member_with_no_row_as_pulp_and_pyomo_write_it(tmp_path):
    problem = pulp.LpProblem("sets", pulp.LpMaximize)
    x, idle = (problem.add_variable(name, 0, 9) for name in ("x", "idle"))
    problem += x
    problem += x <= 3
    add_pulp_set(problem, 1, 1, {x: 1, idle: 2})
    problem.writeLP(str(tmp_path / "pulp.lp"))
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], bounds=(0, 9))
    m.goal = pyo.Objective(expr=m.x[1], sense=pyo.maximize)
    m.cap, m.one = pyo.Constraint(expr=m.x[1] <= 3), pyo.SOSConstraint(var=m.x, sos=1)
    for name in "pyomo.lp", "pyomo.mps":
        m.write(str(tmp_path / name))
    assert [bq.solve(path).objective for path in tmp_path.iterdir()] == [3, 3, 3]


def optima(path):
    """In HiGHS, SCIP and Gurobi."""
    ours = oracles.quiet_model()
    assert int(ours.readModel(path)) >= 0
    (scip := pyscipopt.Model()).hideOutput()
    scip.readProblem(path)
    theirs = gurobipy.read(path)
    theirs.Params.OutputFlag = 0
    ours.run(), scip.optimize(), theirs.optimize()
    return [ours.getObjectiveValue(), scip.getObjVal(), theirs.ObjVal]


@pytest.mark.parametrize("seed", range(30))
def test_what_we_write_has_gurobi_s_optimum_in_every_solver(tmp_path, seed):
    rng, m = random.Random(seed), gurobipy.Model()
    m.Params.OutputFlag = 0
    ends = [
        (2, 7, "S"),
        (2, 7, "N"),
        (-6, -1, "C"),
        (-inf, 3, "I"),
        (-inf, inf, "C"),
        (3, 2e5, "S"),
        (0, inf, "I"),
        (4, inf, "S"),
        (-2, 9, "C"),
    ]
    names = ["x[1]", "gen", "e1", "inflow", "st", "free", "a-b", "x(1)", "R1"]
    rng.shuffle(names)
    x = [
        m.addVar(a, b, rng.randint(-4, 4), kind, n)
        for (a, b, kind), n in zip(ends, names, strict=True)
    ]
    for one in x:
        m.addConstr(one <= 8.5, "cap")
        m.addConstr(one >= -8.5)
    m.addRange(gurobipy.quicksum(x), -3, 14.5)
    m.addConstr(gurobipy.LinExpr() <= 1)
    m.addSOS(2, rng.sample([x[0], x[1], x[3], x[5], x[8]], 4))
    m.addGenConstrPWL(x[8], x[4], [0, 1, 1, 3], [1, 2, -1, 0])
    m.setPWLObj(x[6], [1, 2, 4], rng.sample(range(-5, 5), 3))
    m.ObjCon, m.ModelSense = 7, rng.choice([1, -1])
    m.write(source := str(tmp_path / rng.choice(["in.lp", "in.mps"])))
    m.optimize()
    done = bq.reformulate(source)
    for name in "out.lp", "out.mps":
        done.write(tmp_path / name)
        assert np.allclose(optima(str(tmp_path / name)), m.ObjVal, atol=1e-3), name
