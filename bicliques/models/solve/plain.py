"""A run of the user's own model, and what HiGHS leaves unsaid or gets wrong in one."""

import math
from contextlib import nullcontext, suppress
from typing import Any, NamedTuple

import numpy as np

from bicliques.core import highs
from bicliques.core.errors import SolverError
from bicliques.core.highs import Progress, Status
from bicliques.linear.arrays import Floats
from bicliques.linear.model import LinearModel
from bicliques.linear.semis import without_semis
from bicliques.models.solve.finish import hand_over, is_feasible
from bicliques.models.solve.state import State


class Outcome(NamedTuple):
    """With no solution, there is no objective and there are no values."""

    status: Status
    objective: float | None = None
    values: Floats = np.zeros(0)

    @staticmethod
    def held_by(model: Any, status: Status) -> "Outcome":
        values = highs.solution(model)
        if values is None or status in (Status.UNBOUNDED, Status.INFEASIBLE):
            return Outcome(status)
        return Outcome(status, highs.objective(model), values)


def run(state: State) -> Outcome:
    given = highs.content(state.source)
    if not given.columns:
        return _without_columns(state, given)
    if (given.semi & (given.matrix.upper > highs.LARGEST_SEMI)).any():
        return _without_semis(state, given)
    return _as_it_is(state, given)


def _as_it_is(state: State, given: LinearModel) -> Outcome:
    """It is silent unless a log was asked for."""
    model, sign = state.source, -1 if given.objective.maximise else 1
    state.bound = -math.inf
    has_integers = bool((given.matrix.integer | given.semi).any())
    limit = highs.time_limit_in(model, state.seconds_left, has_integers)
    ours: dict[str, Any] = {"time_limit": limit}
    if "log_file" not in state.changed and not highs.has_callbacks(model):
        ours["output_flag"] = False

    def look(progress: Progress) -> bool:
        state.seen, state.bound = sign * progress.best, sign * progress.bound
        return False

    # Ctrl-C stops a run through its time limit, which the interior-point solver reads
    # only once. That solver must listen instead, as must a run that shows progress.
    must_listen = state.is_shown or "solver" in state.changed
    listening = state.listening(model, look) if must_listen else nullcontext()
    with highs.options(model, ours), listening:
        status = state.run_source()
    state.bound = highs.bound(model, sign)
    if status is Status.UNBOUNDED_OR_INFEASIBLE:
        status = _unbounded_if_feasible(state)
    if status is Status.TIME_LIMIT and state.interrupted:
        status = Status.INTERRUPTED
    return Outcome.held_by(model, status)


def _unbounded_if_feasible(state: State) -> Status:
    copy = highs.copied(state.source, state.model())
    highs.set_costs(copy, np.zeros(highs.width(copy)))
    with state.listening(copy):
        status = highs.run_or_fail(copy)
    return status if highs.solution(copy) is None else Status.UNBOUNDED


def _without_columns(state: State, given: LinearModel) -> Outcome:
    """HiGHS calls such a model empty, and ignores its rows and its constant."""
    _as_it_is(state, given)
    tolerance = highs.option(state.source, "primal_feasibility_tolerance")
    if not is_feasible(given.matrix, np.zeros(0), tolerance):
        return Outcome(Status.INFEASIBLE)
    state.bound = math.inf  # which the caller lowers to the objective
    return Outcome(Status.OPTIMAL, given.objective.constant)


def _without_semis(state: State, given: LinearModel) -> Outcome:
    """HiGHS would lower the bound of a large semi-continuous column, and call the rest
    optimal. So for this run the model has integers and rows in their place."""
    model, semis = state.source, np.flatnonzero(given.semi)
    ordinary = without_semis(given)
    width, height, start = len(given.columns), len(given.rows), highs.start(model)
    old, new = given.matrix, ordinary.model.matrix
    added = new.keeping(np.arange(height, len(new.rows)))
    try:
        highs.set_kinds(model, semis, old.integer[semis])
        highs.set_bounds(model, semis, new.lower[semis], new.upper[semis])
        highs.add_columns(
            model, new.lower[width:], new.upper[width:], new.integer[width:]
        )
        highs.add_rows(model, added.rows, added.least, added.most)
        if start is not None and len(start) == width:
            highs.set_start(model, ordinary.extended(start))
        outcome = _as_it_is(state, ordinary.model)
    finally:
        highs.truncate(model, width, height)
        highs.set_bounds(model, semis, old.lower[semis], old.upper[semis])
        highs.set_kinds(model, semis, old.integer[semis], semi=True)
    if outcome.objective is not None:
        outcome = outcome._replace(values=outcome.values[:width])
        _hand_back(model, given, outcome.values)
    return outcome


def _hand_back(model: Any, given: LinearModel, values: Floats) -> None:
    """The semi-continuous columns that are not 0 can be ordinary ones for a last run,
    since a change of kind leaves a solution in place. If HiGHS refuses that run, the
    model holds the values as a start."""
    on = np.flatnonzero(given.semi & (values > given.matrix.lower / 2))
    highs.set_kinds(model, on, given.matrix.integer[on])
    try:
        with suppress(SolverError):
            hand_over(model, values, is_optimal=False)
    finally:
        highs.set_kinds(model, on, given.matrix.integer[on], semi=True)
    if (held := highs.solution(model)) is None or not np.allclose(held, values):
        highs.forget_run(model)
        highs.set_start(model, values)
