"""Ctrl-C where HiGHS has copied its time limit, or asks nobody whether to stop."""

from threading import Event

import numpy as np
import pytest
from highspy import cb

import bicliques as bq
from bicliques.core import highs
from bicliques.core.highs import leaving
from bicliques.models.solve import plain
from bicliques.models.solve import solve as solving
from bicliques.models.solve.state import State
from tests import oracles
from tests.models.solve.test_solve import build, dispatch, state


@pytest.fixture
def ctrl_c(monkeypatch):
    """What the signal does to the call that is running."""
    made = []
    monkeypatch.setattr(solving, "State", lambda *x: made.append(State(*x)) or made[-1])
    return lambda *_: setattr(made[-1], "interrupted", True)


def quadratic(n=60):
    model, rng = oracles.quiet_model(), np.random.default_rng(0)
    x = model.addVariables(n, ub=1, obj=list(-rng.random(n)))
    for row in rng.random((40, n)):
        model.addConstr((row * x).sum() <= 5)
    model.passHessian(n, n, 1, np.arange(n + 1), np.arange(n), np.ones(n))
    return model, []


def test_a_quadratic_run_of_the_user_s_own_model_hears_it(ctrl_c):
    model, _ = quadratic()
    first = model.callbacks[cb.HighsCallbackType.kHighsCallbackQpFirstFeasiblePoint]
    first.subscribe(ctrl_c)
    assert bq.solve(model).status == "interrupted"
    first.clear()
    assert bq.solve(model).status == "optimal"


@pytest.mark.parametrize(
    ("make", "deaf_run", "has_solution"),
    [
        (quadratic, 1, False),
        (lambda: (dispatch()[0], []), 1, True),
        (dispatch, 1, False),  # the relaxation of the short cut
        (dispatch, 2, True),  # and its first search
    ],
)
def test_a_deaf_run_is_left_behind(monkeypatch, ctrl_c, make, deaf_run, has_solution):
    (model, added), runs, may_end, has_ended = make(), [], Event(), Event()

    def run(one):
        runs.append(one)
        status = highs.run(one)
        if len(runs) == deaf_run:
            ctrl_c()
            may_end.wait(300)
            has_ended.set()
        return status

    monkeypatch.setattr(plain, "_LARGE", 0)
    monkeypatch.setattr(leaving, "run", run)
    before, found = state(model), bq.solve(model, added)
    assert (found.status, has_ended.is_set()) == ("interrupted", False)
    assert found.objective == (model.getObjectiveValue() if has_solution else None)
    assert state(model) == before and not any(one is model for one in runs)
    again = bq.solve(model, added)
    may_end.set()
    assert again.status == "optimal" and found.bound <= again.objective


def test_a_start_outlives_a_run_that_is_left(monkeypatch, ctrl_c):
    model, _ = dispatch(3, 8)
    start, may_end = bq.solve(model).objective, Event()
    monkeypatch.setattr(plain, "_LARGE", 0)
    monkeypatch.setattr(leaving, "run", lambda _: ctrl_c() or may_end.wait(300))
    assert bq.solve(model).objective == pytest.approx(start)
    may_end.set()


@pytest.mark.parametrize("seed", range(30))
def test_a_copy_ends_as_the_model_itself_would(monkeypatch, seed):
    (model, added, _), expected = build(seed), bq.solve(build(seed)[0])
    monkeypatch.setattr(plain, "_LARGE", 0)
    found = bq.solve(model)
    assert found == expected
    if found.objective is not None:
        assert model.getModelStatus().name == "kOptimal"
        assert max(one.violation() for one in added) < 1e-5
