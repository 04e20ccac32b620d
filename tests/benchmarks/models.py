"""A problem as a Pyomo model, by our methods or Pyomo's, and its solve time."""

import tempfile
import time
from functools import partial
from itertools import product

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.piecewise import PiecewiseLinearFunction, Triangulation

import bicliques as bq
from bicliques.models.solve.settings import NO_HEURISTICS, TUNED
from tests.benchmarks.families import Schedule

# Pyomo deprecates its two big-M forms, as sometimes incorrect.
PIECEWISE = ["MC", "INC", "LOG", "DLOG", "DCC", "CC"]
CONTRIB = [
    "disaggregated_logarithmic",
    "incremental",
    "multiple_choice",
    "disaggregated_convex_combination",
    "convex_combination",
]
COUNTERPARTS = {
    "MC": "multiple_choice",
    "INC": "incremental",
    "LOG": "disaggregated_logarithmic",
    "DLOG": "disaggregated_logarithmic",
    "DCC": "disaggregated_convex_combination",
    "CC": "convex_combination",
}


class Inapplicable(Exception):
    """The method cannot model this problem."""


def model_of(problem, method):
    """`method` is ours, as in "auto" or "auto >="; a peer's, as in "pyomo MC"; or
    "native", which leaves the functions to `solve`."""
    if isinstance(problem, Schedule):
        return _schedule(problem, method)
    model, functions = pyo.ConcreteModel(), problem.functions
    each, inputs = range(len(functions)), range(functions[0].inputs)

    def bounds(_, k, a):
        column = functions[a].points[:, k]
        return 0 if problem.switched else column.min(), column.max()

    model.x, model.y = pyo.Var(inputs, each, bounds=bounds), pyo.Var(each)
    model.on = pyo.Var(each if problem.switched else [], domain=pyo.Binary)
    model.total = pyo.Objective(expr=sum(model.y.values()))
    model.rows, columns = pyo.ConstraintList(), [*model.x.values(), *model.on.values()]
    for row, *ends in zip(problem.rows.tolist(), *problem[2:4], strict=True):
        body = sum(c * x for c, x in zip(row, columns, strict=True) if c)
        low, high = (float(end) if np.isfinite(end) else None for end in ends)
        model.rows.add(body == low if low == high else (low, body, high))
    xs = [[model.x[k, a] for a in each] for k in inputs]
    kind, _, option = method.partition(" ")
    if kind == "pyomo":
        (_piecewise if len(xs) == 1 else _contrib)(model, problem, xs, option)
    elif kind != "native":
        if kind == "split":
            functions, kind = list(map(bq.make_pairwise, functions)), "biclique"
        if kind != "auto" and kind not in bq.methods(functions[0]):
            raise Inapplicable
        active = model.on if problem.switched else None
        options = {"method": kind, "sense": option or "==", "active": active}
        bq.add_to(model, functions, *xs, model.y, **options)
    return model


def _piecewise(model, problem, xs, form):
    """It has no switch, so a switched curve starts from its minimum load, as usual."""
    for a, (f, x) in enumerate(zip(problem.functions, xs[0], strict=True)):
        points, y = f.points, model.y[a]
        if form == "MC" and not np.diff(points[:, 0]).all():
            raise Inapplicable  # it takes no jump
        model.add_component(f"f{a}", block := pyo.Block())
        if problem.switched:
            (low, base), points, on = (
                points[0].tolist(),
                points - points[0],
                model.on[a],
            )
            block.x, block.y = pyo.Var(bounds=(0, points[-1, 0])), pyo.Var()
            model.rows.add(block.x <= block.x.ub * on)
            model.rows.add(x == block.x + low * on)
            model.rows.add(y == block.y + base * on)
            x, y = block.x, block.y
        at, values = points.T.tolist()
        options = {"pw_constr_type": "EQ", "force_pw": True, "warning_tol": -1.0}
        block.f = pyo.Piecewise(y, x, pw_pts=at, f_rule=values, pw_repn=form, **options)


def _contrib(model, problem, xs, form):
    if form == "convex_combination" and problem.functions[0].disjunction.count > 1000:
        raise Inapplicable  # it takes over ten minutes to build
    for a, f in enumerate(problem.functions):
        table = {tuple(point): value for *point, value in f.points.tolist()}
        if not isinstance(f.disjunction, bq.Grid):
            kind = Triangulation.Delaunay
        else:
            kind = (
                Triangulation.OrderedJ1 if form == "incremental" else Triangulation.J1
            )
        if form == "incremental" and kind is Triangulation.Delaunay:
            raise Inapplicable  # it needs its own order of simplices
        piece = PiecewiseLinearFunction(tabular_data=table, triangulation=kind)
        model.add_component(f"f{a}", piece)
        at = dict(zip(f.nodes, table, strict=True))
        theirs = {frozenset(piece._points[v] for v in s) for s in piece._simplices}
        assert theirs == {frozenset(map(at.get, s)) for s in f.sets}, "other simplices"
        model.rows.add(model.y[a] == piece(*(x[a] for x in xs)))
    pyo.TransformationFactory(f"contrib.piecewise.{form}").apply_to(model)


def _schedule(problem, method):
    model, (jobs, hours) = pyo.ConcreteModel(), map(range, problem.prices.shape)
    model.x, model.rows = pyo.Var(jobs, hours, bounds=(0, 1)), pyo.ConstraintList()
    costs = (problem.prices[at] * model.x[at] for at in product(jobs, hours))
    model.total = pyo.Objective(expr=sum(costs))
    for t in hours:
        model.rows.add(sum(model.x[:, t]) <= problem.capacity)
    for j, k in enumerate(problem.k.tolist()):
        x = list(model.x[j, :])
        model.rows.add(sum(x) == problem.work[j])
        if method != "pyomo windows":
            if method not in ("auto", *bq.methods(bq.sosk(len(x), k))):
                raise Inapplicable
            bq.add_to(model, bq.sosk(len(x), k), x, method=method)
            continue
        start = pyo.Var(hours[: len(x) - k + 1], domain=pyo.Binary)
        model.add_component(f"start{j}", start)
        model.rows.add(sum(start.values()) == 1)
        for t in hours:
            model.rows.add(x[t] <= sum(start[s] for s in start if s <= t < s + k))
    return model


def solve(problem, method, solver, seed, limit):
    """The seconds of processor time on one thread, and the optimum if it is proved."""
    if method == "solve":
        return _timed(_by_solve(problem, seed, limit), limit)
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/model.lp"
        if method.startswith("sets"):
            with_sets(problem, method.removeprefix("sets "), path)
        else:
            options = {"symbolic_solver_labels": method == "native"}
            model_of(problem, method).write(path, io_options=options)
        run = SOLVERS[solver](
            path, seed, limit, problem if method == "native" else None
        )
    return _timed(run, limit)


def in_highspy(problem, seed):
    """The model, and what `add_to` returned."""
    import highspy

    model, count = highspy.Highs(), len(problem.functions)
    for option in {"output_flag": False, "threads": 1, "random_seed": seed}.items():
        model.setOptionValue(*option)
    xs = [
        model.addVariables(count, lb=-np.inf)
        for _ in range(problem.functions[0].inputs)
    ]
    on = model.addBinaries(count) if problem.switched else None
    ys = model.addVariables(count, lb=-np.inf, obj=1)
    for row, *ends in zip(*problem[1:4], strict=True):
        model.addRow(*ends, np.count_nonzero(row), np.flatnonzero(row), row[row != 0])
    return model, bq.add_to(model, problem.functions, *xs, ys, active=on)


def _by_solve(problem, seed, limit):
    model, added = in_highspy(problem, seed)

    def run():
        found = bq.solve(model, added, time_limit=limit)
        assert found.status in ("optimal", "time_limit"), found
        return found.objective if found.status == "optimal" else None

    return run


def with_sets(problem, method, path):
    """Write it with SOS2 in linopy, and rewrite that by our method or linopy's own."""
    import linopy
    import xarray as xr

    model = linopy.Model()
    points = xr.DataArray([f.points for f in problem.functions], dims=["f", "v", "xy"])
    points = points.assign_coords(f=points.f, v=points.v)
    each = points.indexes["f"]
    weights = model.add_variables(0, 1, [each, points.indexes["v"]], name="weights")
    x, y = (model.add_variables(coords=[each], name=name) for name in "xy")
    on = model.add_variables(coords=[each], binary=True) if problem.switched else None
    model.add_constraints(
        weights.sum("v") == 1 if on is None else weights.sum("v") - on == 0
    )
    for k, variable in enumerate((x, y)):
        model.add_constraints(variable - (points[..., k] * weights).sum("v") == 0)
    for row, least, most in zip(*problem[1:4], strict=True):
        parts = zip(row.reshape(-1, len(points)), (x, on), strict=False)
        body = sum((xr.DataArray(c, [each]) * z).sum() for c, z in parts)
        signs = [("=", most)] if least == most else [(">=", least), ("<=", most)]
        for sign, limit in signs:
            if np.isfinite(limit):
                model.add_constraints(body, sign, limit)
    model.add_objective(y.sum())
    model.add_sos_constraints(weights, 2, "v")
    if method == "linopy":
        model.apply_sos_reformulation()
    else:
        bq.reformulate(model, method=method)
    model.to_file(path, progress=False)


def _timed(run, limit):
    start = time.process_time()
    optimum = run()
    return limit if optimum is None else time.process_time() - start, optimum


def _highs(path, seed, limit, _, options=None):
    import highspy

    model = highspy.Highs()
    model.silent()
    model.readModel(path)
    usual = {"threads": 1, "random_seed": seed, "time_limit": limit}
    for option in (usual | (options or {})).items():
        model.setOptionValue(*option)

    def run():
        model.run()
        status = model.getModelStatus().name
        assert status in ("kOptimal", "kTimeLimit"), status
        return model.getObjectiveValue() if status == "kOptimal" else None

    return run


def _scip(path, seed, limit, _):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(path)
    model.setParams({"limits/time": limit, "limits/gap": 1e-4})
    model.setParam("randomization/randomseedshift", seed)

    def run():
        model.optimize()
        assert model.getStatus() in ("optimal", "gaplimit", "timelimit")
        return None if model.getStatus() == "timelimit" else model.getObjVal()

    return run


def _gurobi(path, seed, limit, problem):
    import gurobipy as gp

    params = {"OutputFlag": 0, "Threads": 1, "Seed": seed, "TimeLimit": limit}
    model = gp.read(path, gp.Env(params=params))
    if problem and problem.switched:
        raise Inapplicable
    for a, f in enumerate(problem.functions if problem else ()):
        x, y = map(model.getVarByName, (f"x(0_{a})", f"y({a})"))
        model.addGenConstrPWL(x, y, *f.points.T.tolist())

    def run():
        try:
            model.optimize()
        except gp.GurobiError as error:
            if error.errno != gp.GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise
            raise Inapplicable from None
        assert model.Status in (gp.GRB.OPTIMAL, gp.GRB.TIME_LIMIT)
        return model.ObjVal if model.Status == gp.GRB.OPTIMAL else None

    return run


SOLVERS = {"highs": _highs, "scip": _scip, "gurobi": _gurobi}
SOLVERS["tuned"] = partial(
    _highs, options=TUNED | NO_HEURISTICS
)  # as `bq.solve` sets it
