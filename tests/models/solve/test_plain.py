"""Where a plain run of HiGHS is wrong or says too little, and what it leaves behind."""

import os
import signal
import threading
from math import inf

import highspy
import numpy as np
import pytest

import bicliques as bq
from bicliques.core import highs
from bicliques.models.solve import plain
from bicliques.models.solve.state import State
from tests import oracles
from tests.models.solve.test_solve import dispatch, state
from tests.tools import in_its_own_process
from tests.writing import drawn, solvers

SEMI = highspy.HighsVarType.kSemiContinuous
KINDS = highspy.cb.HighsCallbackType


@pytest.mark.parametrize("lower", [2, 5e4])
@pytest.mark.parametrize(("price", "best", "amount"), [(2, -9e5, 9e5), (20, -2e6, 0)])
def test_a_large_semicontinuous_variable_keeps_its_bound(lower, price, best, amount):
    model = oracles.quiet_model()
    s = model.addVariable(lower, 1e6, obj=-1, type=SEMI)
    y = model.addBinary(obj=-1e5 * price)
    model.addConstr(s + 9e5 * y <= 9e5)
    before = state(model), model.getLp().integrality_
    found = bq.solve(model)
    assert (found.status, found.objective) == ("optimal", pytest.approx(best))
    assert (found.bound, model.val(s)) == pytest.approx((best, amount))
    assert (state(model), model.getLp().integrality_) == before


def test_a_function_beside_one_can_be_read():
    model = oracles.quiet_model()
    s = model.addVariable(2, 1e6, obj=-1, type=SEMI)
    x, y = model.addVariable(ub=15), model.addVariable(obj=-1)
    added = bq.add_to(model, bq.piecewise([0, 5, 10, 20], [0, 9, 4, 24]), x, y)
    found = bq.solve(model, added)
    assert (found.objective, model.val(s)) == pytest.approx((-1e6 - 14, 1e6))
    assert (model.getObjectiveValue(), added.solution().piece) == (found.objective, 2)


def test_a_start_beside_one_is_not_lost():
    model = oracles.quiet_model()
    s = model.addVariable(2, 1e6, obj=-1, type=SEMI)
    x = model.addBinaries(9, obj=-1)
    model.addConstr(s + (np.arange(1e4, 1e5, 1e4) * x).sum() <= 9e5)
    highs.set_start(model, np.array([3e5, *[0] * 9]))
    assert bq.solve(model, time_limit=1e-9).objective <= -3e5


def test_random_models_with_one():
    models = [x for x in map(drawn.drawn, range(300)) if x.hessian is None]
    models = [x for x in models if any(c.is_semi and c.upper > 1e5 for c in x.columns)]
    assert len(models) > 30
    for model in models:
        found = bq.solve(drawn.in_highspy(model)).objective
        assert solvers.agree(
            solvers.NONE if found is None else found, drawn.optimum(model)
        )


def test_a_model_with_no_column():
    (model := oracles.quiet_model()).changeObjectiveOffset(5)
    model.addRow(-1, 2, 0, [], [])
    assert bq.solve(model) == bq.Solved("optimal", 5, 5, model, {})
    model.changeObjectiveSense(highspy.ObjSense.kMaximize)
    assert bq.solve(model) == bq.Solved("optimal", 5, 5, model, {})
    model.addRow(1, 2, 0, [], [])
    assert bq.solve(model) == bq.Solved("infeasible", None, -inf, model, {})


class Aged(highspy.Highs):
    """It has run for an hour already, and notes the limit of each run."""

    def getRunTime(self):
        return 3600.0

    def run(self):
        self.limit = self.getOptionValue("time_limit")[1]
        return super().run()


@pytest.mark.parametrize(("is_integer", "before"), [(False, 3600), (True, 0)])
def test_each_call_has_its_own_time(is_integer, before):
    """HiGHS adds up the runs of a linear program, and not those of a search."""
    (model := Aged()).silent()
    (model.addIntegral if is_integer else model.addVariable)(ub=2, obj=-1)
    assert bq.solve(model, time_limit=1000).objective == -2
    assert before < model.limit <= before + 1000


@pytest.mark.parametrize("progress", [False, True])
@pytest.mark.parametrize("is_plain", [False, True])
def test_callbacks_may_be_disabled(progress, is_plain):
    model, added = dispatch(3, 8)
    model.disableCallbacks()
    found = bq.solve(model, *[added] * (not is_plain), progress=progress)
    assert found.status == "optimal"


@pytest.mark.parametrize("progress", [False, True])
def test_a_raw_callback_is_called_in_the_next_run(progress):
    (model, _), heard = dispatch(3, 8), []
    model.setCallback(lambda kind, *_: heard.append(int(kind)), None)
    model.startCallback(KINDS.kCallbackMipInterrupt)
    bq.solve(model, progress=progress)
    assert heard
    heard.clear()
    model.clearSolver()
    model.run()
    assert set(heard) == {int(KINDS.kCallbackMipInterrupt)}


@in_its_own_process
def test_a_model_can_be_solved_again_after_ctrl_c(monkeypatch):
    run_source = State.run_source
    monkeypatch.setattr(plain, "_LARGE", inf)  # so that the model itself is run

    def with_ctrl_c(one):
        os.kill(os.getpid(), signal.SIGINT)
        while not one.interrupted:
            threading.Event().wait(0.01)
        return run_source(one)

    for progress in False, True:
        model, _ = dispatch(40, 64, 12)  # which would take many minutes
        with monkeypatch.context() as patch:
            patch.setattr(State, "run_source", with_ctrl_c)
            assert bq.solve(model, progress=progress).status == "interrupted"
        model.setOptionValue("solve_relaxation", True)
        assert bq.solve(model, progress=progress).status == "optimal"
