"""Whatever is set on a model has the effect that it has in a plain run."""

import os
import signal
import threading

import highspy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bicliques as bq
from bicliques.models.solve import plain, search
from bicliques.models.solve.fixing import Fixing
from tests import oracles
from tests.models.solve.test_solve import build, dispatch
from tests.tools import in_its_own_process

OPTIONS = [
    ("user_objective_scale", 3),
    ("user_bound_scale", 2),
    ("mip_max_improving_sols", 1),
    ("mip_max_nodes", 1),
    ("mip_max_leaves", 1),
    ("objective_bound", 3.0),
    ("objective_target", 60.0),
    ("solve_relaxation", True),
    ("mip_rel_gap", 0.0),
    ("presolve", "off"),
    ("mip_heuristic_run_rins", False),
]
STATUSES = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kSolutionLimit": "limit",
}


def set_up(seed, option, is_semi, start):
    model, added, _ = build(seed)
    if is_semi:
        model.changeColBounds(0, 2, 3)
        model.changeColIntegrality(0, highspy.HighsVarType.kSemiContinuous)
    if start == "earlier run":
        model.run()
        model.changeColCost(1, 0.4)
    elif start == "partial":
        model.setSolution(1, np.array([0], np.int32), np.array([2.0]))
    if option:
        model.setOptionValue(*option)
    return model, added


@given(
    st.integers(0, 10**6),
    st.none() | st.sampled_from(OPTIONS),
    st.sampled_from([False, False, True]),
    st.sampled_from([None, "earlier run", "partial"]),
)
def test_it_agrees_with_a_plain_run(seed, option, is_semi, start):
    (model, added), (plain, _) = (set_up(seed, option, is_semi, start) for _ in "ab")
    if int(plain.run()) < 0:
        with pytest.raises(bq.SolverError):
            bq.solve(model, added)
        return
    found = bq.solve(model, added)
    assert found.status == STATUSES.get(plain.getModelStatus().name, found.status)
    if found.status != "infeasible" and plain.getInfo().primal_solution_status == 2:
        assert found.objective == pytest.approx(plain.getObjectiveValue(), 2e-4, 1e-5)
    if (
        found.status == "optimal"
        and found.objective is not None
        and option != OPTIONS[5]
    ):
        assert found.bound == pytest.approx(found.objective, 2e-4, 1e-5)


@pytest.mark.parametrize("limit", [1e-6, 0.2])
def test_a_start_is_never_lost(limit):
    model, added = dispatch(20, 32, 8)
    model.setOptionValue("mip_max_improving_sols", 1)
    model.run()
    start = model.getObjectiveValue()
    model.setOptionValue("mip_max_improving_sols", 2**31 - 1)
    found = bq.solve(model, added, time_limit=limit)
    assert found.bound <= found.objective <= start + 1e-9
    assert added.violation() < 1e-5


def test_a_callback_is_heard_and_kept():
    model, added = dispatch(20, 32, 8)
    model.cbMipInterrupt.subscribe(lambda event: event.interrupt())
    assert bq.solve(model, added).status == "interrupted"
    assert [len(kind.callbacks) for kind in model.callbacks if kind.callbacks] == [1]


def test_a_log_file_is_written(tmp_path):
    model, added = dispatch()
    for option in {
        "log_to_console": False,
        "output_flag": True,
        "log_file": str(tmp_path / "log"),
    }.items():
        model.setOptionValue(*option)
    bq.solve(model, added)
    assert "Optimal" in (tmp_path / "log").read_text()


@in_its_own_process
def test_ctrl_c_stops_a_relaxation(monkeypatch):
    relax, ends = Fixing.relax, []

    def after_ctrl_c(fixing, **options):
        os.kill(os.getpid(), signal.SIGINT)
        while not fixing.state.interrupted:
            threading.Event().wait(0.01)
        ends.append(relax(fixing, **options))
        return ends[-1]

    monkeypatch.setattr(Fixing, "relax", after_ctrl_c)
    assert bq.solve(*dispatch(200, 128, 20)).status == "interrupted"
    assert [end.name for end in ends] != ["OPTIMAL"]


def test_a_solution_is_finished_after_the_time_is_up(monkeypatch):
    minimise = search.minimise

    def then_no_time(fixing, state):
        status, state.deadline = minimise(fixing, state), 0
        return status

    monkeypatch.setattr(search, "minimise", then_no_time)
    model, added = dispatch()
    assert (bq.solve(model, added).status, added.violation() < 1e-6) == (
        "optimal",
        True,
    )


def test_a_stalled_search_starts_again_with_heuristics(monkeypatch):
    plain, prove, stages = dispatch(12, 32, 4)[0], search._Search.prove, []
    monkeypatch.setattr(search, "_PATIENCE", 1)
    monkeypatch.setattr(
        search._Search, "prove", lambda x: stages.append(x.uses_heuristics) or prove(x)
    )
    assert oracles.is_solved(plain)
    found = bq.solve(*dispatch(12, 32, 4))
    assert found.objective == pytest.approx(plain.getObjectiveValue(), rel=2e-4)
    assert stages[:2] == [False, True]


def test_what_was_removed_or_taken_apart_is_solved_and_what_was_cut_is_refused():
    best = bq.solve(*dispatch()).objective
    model, added = dispatch()
    assert bq.solve(model, added.values()).objective == pytest.approx(best, rel=2e-4)
    x, y = model.addVariable(), model.addVariable()
    removed, cut = (
        bq.add_to(model, bq.piecewise(range(4), [0, 2, 1, 3]), x, y) for _ in "ab"
    )
    removed.remove()
    found = bq.solve(model, added, removed, cut)
    assert found.objective == pytest.approx(best, rel=2e-4)
    model.deleteRows(1, np.array([cut.constraints[1].index], np.int32))
    with pytest.raises(bq.SolverError, match="deleted"):
        bq.solve(model, added, removed, cut)


def test_a_bound_that_was_widened_is_refused_before_the_solve():
    model = oracles.quiet_model()
    x = model.addVariables(3, ub=5, obj=-1)
    added = bq.add_to(model, bq.sos1(3), x)
    model.changeColBounds(0, 0, 50)
    with pytest.raises(bq.SolverError, match="may now reach 50"):
        bq.solve(model, added)


def test_a_solution_off_every_piece_is_refused_unless_it_was_asked_for():
    model = oracles.quiet_model()
    x, y = model.addVariable(1, 1), model.addVariable(obj=1)
    added = bq.add_to(model, bq.piecewise([0, 1, 2], [0, 9, 0]), x, y)
    model.setOptionValue("solve_relaxation", True)
    assert bq.solve(model, added).objective == pytest.approx(0)
    model.setOptionValue("solve_relaxation", False)
    model.setContinuous(added.binaries[0])
    with pytest.raises(bq.SolverError, match="from the nearest piece"):
        bq.solve(model, added)


def test_a_failure_is_in_the_words_of_highs(tmp_path):
    (path := tmp_path / "in.lp").write_text(
        "min\n - a + [ 2 a^2 ]/2\nst\n a + b <= 9\nsos\n S1:: a:1 b:2\nend"
    )
    with pytest.raises(bq.SolverError, match="MIQP"):
        bq.solve(path)


def test_a_curve_that_is_a_small_part_of_a_model_gets_a_plain_run(monkeypatch):
    model, added = dispatch(1, 4)
    for row in np.random.default_rng(0).random((30, 30)):
        model.addConstr((row * model.addVariables(30, obj=1)).sum() >= 1)
    monkeypatch.delattr(search, "minimise")
    assert bq.solve(model, added).status == "optimal"


@pytest.mark.parametrize("width", [1e7, 1e9])
def test_a_fixed_charge_on_a_wide_piece_is_paid_on_the_short_cut(width, monkeypatch):
    model, added = dispatch(2, 16)
    x, y = model.addVariable(), model.addVariable(obj=1)
    model.addConstr(x + model.addVariable(obj=500) >= 5)
    charge = bq.add_to(model, bq.piecewise([0, 0, width], [0, 1e3, 1e3 + width]), x, y)
    monkeypatch.delattr(plain, "run")
    bq.solve(model, added, charge)
    assert model.val(y) == pytest.approx(1005)


@pytest.mark.parametrize("has_a_curve", [False, True])
def test_a_tiny_cost_on_a_wide_variable_counts(has_a_curve):
    model, added = oracles.quiet_model(), []
    x, y = model.addVariable(ub=1e9, obj=-1e-8), model.addVariable(obj=1)
    model.addConstr(x + (t := model.addVariable(lb=1, ub=2)) <= 1e9 + 1)
    if has_a_curve:
        added = bq.add_to(model, bq.piecewise([0, 1, 2, 3], [2, 0, 3, 1]), t, y)
    result = bq.solve(model, added)
    assert (result.objective, result.bound) == pytest.approx((-10, -10), rel=2e-4)
    assert model.val(x) == pytest.approx(1e9, rel=2e-4)
    assert model.getOptionValue("user_objective_scale")[1] == 0
