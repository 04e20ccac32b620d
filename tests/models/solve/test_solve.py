import os
import signal
import threading
from itertools import product
from math import inf
from random import Random

import highspy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bicliques as bq
from bicliques.models.solve import search
from bicliques.models.solve import solve as solving
from bicliques.models.solve.fixing import Fixing
from tests import oracles
from tests.models.reformulate.problems import as_lp, is_optimum, random_problem
from tests.tools import in_its_own_process


def curve(rng, segments):
    xs = np.cumsum(
        [
            rng.choice([0, 1, 1, 1, 2] if segments < 9 else [1])
            for _ in range(segments + 1)
        ]
    )
    shape = rng.choice(
        [np.sqrt, np.sin, lambda x: (x - 5) ** 2 / 9, lambda x: 3 * np.cos(x / 4)]
    )
    xs[-1] += 1
    noise = np.array([rng.choice([0, 0, 0, rng.random()]) for _ in xs])
    return bq.piecewise(xs, shape(xs + 0.0) + noise * (segments < 9))


def region(rng):
    if (kind := rng.randrange(6)) == 0:
        return bq.piecewise_grid(range(3), range(3), lambda *_: rng.random())
    if kind == 1:
        points = [(0, 0), (4, 0), (0, 4), (1, 1)]
        return bq.piecewise_mesh(points, [rng.random() for _ in points])
    return curve(rng, rng.choice([2, 5, 8, 24]))


def build(seed, pieces=None):
    """Two regions under a few rows; or with `pieces`, just those of them."""
    rng, model = Random(seed), oracles.quiet_model()
    regions, added, every = [region(rng) for _ in "ab"], [], []
    whole = model.addIntegral(lb=0, ub=3, obj=rng.uniform(-1, 1))
    for i, f in enumerate(regions):
        *xs, y = (model.addVariable(lb=-99, ub=99) for _ in range(f.dimension))
        model.changeColCost(y.index, rng.choice([1, 1, -1, 0]))
        model.changeColCost(xs[0].index, rng.uniform(-0.3, 0.3))
        on = model.addBinary(obj=rng.uniform(-1, 1))
        active, sense = (
            rng.choice([None, None, on, 1 - on]),
            rng.choice(["==", "==", ">=", "<="]),
        )
        method = rng.choice(["auto", "auto", *bq.methods(f)])
        every += xs + [y] * (rng.random() < 0.3)
        if pieces is None:
            added.append(
                bq.add_to(model, f, *xs, y, active=active, sense=sense, method=method)
            )
            continue
        corners = f.points[f.nodes.locate(f.sets[pieces[i]])]
        weights = model.addVariables(len(corners))
        model.addConstr(weights.sum() == (1 if active is None else active))
        for x, column, sign in zip(
            [*xs, y], corners.T, ["=="] * len(xs) + [sense], strict=True
        ):
            gap = x - sum(c * w for c, w in zip(column, weights, strict=True))
            model.addConstr(
                gap == 0 if sign == "==" else gap >= 0 if sign == ">=" else gap <= 0
            )
    for _ in range(rng.randint(1, 2)):
        total = whole + sum(rng.choice([0.5, 1, 1, -1]) * x for x in every)
        limit = rng.uniform(0, 14)
        model.addConstr(total == limit if rng.random() < 0.6 else total <= limit)
    model.changeObjectiveOffset(rng.choice([0, 50]))
    if rng.random() < 0.4:
        model.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return model, added, regions


def state(model):
    lp, options = model.getLp(), model.getOptions()
    arrays = lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_, lp.col_cost_
    names = "time_limit", "presolve", "mip_abs_gap", "mip_heuristic_run_rins"
    return [list(x) for x in arrays], [getattr(options, name) for name in names]


@given(st.integers(0, 10**6), st.sampled_from([0.3, 1]))
def test_it_agrees_with_brute_force(seed, few):
    model, added, regions = build(seed)
    sign, before, optima = int(model.getLp().sense_), state(model), []
    for pieces in product(*(range(len(f.sets)) for f in regions)):
        if oracles.is_solved(one := build(seed, pieces)[0]):
            optima.append(sign * one.getObjectiveValue())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "_FEW", few)  # so that small models get a first round too
        found = bq.solve(model, *added)
    assert state(model) == before
    if not optima:
        assert (found.status, found.objective, sign * found.bound) == (
            "infeasible",
            None,
            inf,
        )
        return
    assert found.status == "optimal"
    assert sign * found.objective == pytest.approx(min(optima), rel=2e-4, abs=1e-5)
    assert min(optima) - 0.02 <= sign * found.bound <= min(optima) + 1e-5
    assert model.getObjectiveValue() == found.objective
    assert max(one.violation() for one in added) < 1e-5


@pytest.mark.parametrize("seed", range(500, 540))
def test_a_file_agrees_with_brute_force(tmp_path, seed, monkeypatch):
    monkeypatch.setattr(search, "_FEW", 1)
    problem = random_problem(seed, shared=seed % 4 == 0, indicators=seed % 3 == 0)
    (tmp_path / "in.lp").write_text(as_lp(problem))
    assert is_optimum(bq.solve(tmp_path / "in.lp").objective, problem)


def dispatch(count=6, segments=64, rows=1):
    rng, model = np.random.default_rng(0), oracles.quiet_model()
    at = np.linspace(0, 1, segments + 1)
    functions = [
        bq.piecewise(at, at + abs(np.sin(k * at))) for k in rng.uniform(4, 9, count)
    ]
    x, y = model.addVariables(count), model.addVariables(count, obj=1)
    for row in rng.uniform(0.5, 1, (rows, count)):
        model.addConstr((row * x).sum() == 0.47 * row.sum())
    return model, bq.add_to(model, functions, x, y)


def test_most_alternatives_are_dropped(monkeypatch):
    made = []
    monkeypatch.setattr(
        solving, "Fixing", lambda *x: made.append(Fixing(*x)) or made[0]
    )
    (model, added), (plain, _) = dispatch(), dispatch()
    assert oracles.is_solved(plain)
    assert bq.solve(model, added).objective == pytest.approx(
        plain.getObjectiveValue(), rel=2e-4
    )
    assert made[0].kept.mean() < 0.5
    assert model.getModelStatus().name == "kOptimal"


@pytest.mark.parametrize("change", ["binary", "weight", "row", "column"])
def test_what_the_user_did_to_a_formulation_still_holds(change):
    optima = []
    for solver in bq.solve, None:
        model = oracles.quiet_model()
        spare, x, y = (
            model.addVariable(),
            model.addVariable(),
            model.addVariable(obj=-1),
        )
        added = bq.add_to(
            model, bq.piecewise(range(6), [0, 9, 1, 4, 2, 5]), x, y, method="biclique"
        )
        if change == "binary":
            model.changeColBounds(added.binaries[-1].index, 0, 0)
        elif change == "weight":
            model.addConstr(added.weights[2] <= 0.25)
        elif change == "row":
            model.changeRowBounds(added.constraints[0].index, 2, 2)
        else:
            model.deleteVariable(spare)
        optima.append(
            solver(model, added).objective
            if solver
            else oracles.is_solved(model) and model.getObjectiveValue()
        )
    assert (optima[0] or False) == pytest.approx(optima[1])


def test_a_bare_set_and_a_network():
    model, prices = oracles.quiet_model(), [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 1, 7]
    x = model.addVariables(len(prices), lb=-1, ub=2, obj=[-p for p in prices])
    assert bq.solve(
        model, bq.add_to(model, bq.sos2(len(prices)), x)
    ).objective == pytest.approx(-28)
    optima = []
    for solver in bq.solve, None:
        model, at = oracles.quiet_model(), np.linspace(0, 8, 5)
        flows, costs = model.addVariables(3, 3), model.addVariables(3, 3, obj=1)
        model.addConstrs(flows.sum(axis=0) == [3, 5, 7])
        model.addConstrs(flows.sum(axis=1) == [6, 5, 4])
        curves = [bq.piecewise(at, k * np.sqrt(at)) for k in prices[:9]]
        added = bq.add_to(model, curves, flows.ravel(), costs.ravel())
        optima.append(
            solver(model, added).objective
            if solver
            else oracles.is_solved(model) and model.getObjectiveValue()
        )
    assert optima[0] == pytest.approx(optima[1], rel=2e-4)


def test_an_unbounded_model_and_an_infeasible_one_with_an_unbounded_relaxation():
    for height, status in (1, "unbounded"), (2.5, "infeasible"):
        model = oracles.quiet_model()
        x, y, _ = (
            model.addVariable(),
            model.addVariable(height, height),
            model.addVariable(obj=-1),
        )
        added = bq.add_to(model, bq.steps([0, 1, 2, 3], [1, 2, 3]), x, y)
        found = bq.solve(model, added)
        assert (found.status, found.objective) == (status, None)


def test_a_time_limit_is_honest(capsys):
    model, added = dispatch(40, 64, 12)
    found = bq.solve(model, added, time_limit=0.3, progress=True)
    assert found.status == "time_limit" and "bound" in capsys.readouterr().err
    assert found.objective is None or (
        found.bound < found.objective and added.violation() < 1e-5
    )
    assert model.getModelStatus().name != "kOptimal"


@in_its_own_process
def test_ctrl_c_gives_the_best_so_far(monkeypatch):
    def tighten(one):
        os.kill(os.getpid(), signal.SIGINT)
        while not one.state.interrupted:
            threading.Event().wait(0.01)

    monkeypatch.setattr(search._Search, "tighten", tighten)
    monkeypatch.setattr(search, "_FEW", 1)
    model, added = dispatch(rows=2)
    found = bq.solve(model, added)
    assert (found.status, found.bound < found.objective) == ("interrupted", True)
    assert (model.getObjectiveValue(), added.violation() < 1e-5) == (
        found.objective,
        True,
    )


def test_the_user_s_options_win_and_strangers_are_refused():
    model, added = dispatch(12, 32, 4)
    model.setOptionValue("mip_rel_gap", 0.5)
    found = bq.solve(model, added)
    assert 1e-3 < 1 - found.bound / found.objective <= 0.5 + 1e-9
    with pytest.raises(bq.InvalidInput, match="another model"):
        bq.solve(oracles.quiet_model(), added)
    with pytest.raises(bq.WrongType, match="highspy model"):
        bq.solve([])
