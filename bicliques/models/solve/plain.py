"""A run of the user's own model, and what HiGHS leaves unsaid or gets wrong in one."""

import math
from contextlib import nullcontext, suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bicliques.core import highs
from bicliques.core.errors import SolverError
from bicliques.core.highs import Progress, Status
from bicliques.linear.arrays import Floats
from bicliques.linear.model import LinearModel
from bicliques.linear.semis import without_semis
from bicliques.models.solve.finish import hand_over, is_feasible
from bicliques.models.solve.settings import allows_a_copy
from bicliques.models.solve.state import State

_NO_OPTIMUM = Status.INFEASIBLE, Status.UNBOUNDED, Status.UNBOUNDED_OR_INFEASIBLE
_LARGE = 2000  # nonzeros, past which one relaxation can take a second
_NEAR = 1e-5  # as a share of a quadratic program's objective, or of a value


class Outcome(NamedTuple):
    """With no solution, there is no objective and there are no values."""

    status: Status
    objective: float | None = None
    values: Floats = np.zeros(0)

    @staticmethod
    def held_by(model: Any, status: Status) -> "Outcome":
        values = highs.solution(model)
        if values is None or status in _NO_OPTIMUM:
            return Outcome(status)
        return Outcome(status, highs.objective(model), values)


def run(state: State) -> Outcome:
    given = highs.content(state.source)
    if not given.columns:
        return _without_columns(state, given)
    if (given.semi & (given.matrix.upper > highs.LARGEST_SEMI)).any():
        return _without_semis(state, given)
    if given.objective.squares:
        return _quadratic(state, given)
    return _as_it_is(state, given)


def _as_it_is(state: State, given: LinearModel) -> Outcome:
    """A large model is run as a copy, if HiGHS might not hear Ctrl-C in it."""
    model, squares = state.source, given.objective.squares
    may_be_deaf = _has_integers(given) or squares
    is_large = highs.nonzeros(model) + len(squares) > _LARGE
    outcome = None
    if may_be_deaf and is_large and allows_a_copy(model, state.changed):
        outcome = _by_a_copy(state, given)
    outcome = outcome or _in_place(state, given)
    if outcome.status is Status.UNBOUNDED_OR_INFEASIBLE:
        return Outcome.held_by(model, _unbounded_if_feasible(state))
    return outcome


def _in_place(state: State, given: LinearModel) -> Outcome:
    """It is silent unless a log was asked for."""
    model, sign = state.source, given.objective.sign
    state.bound = -math.inf
    limit = highs.time_limit_in(model, state.seconds_left, _has_integers(given))
    ours: dict[str, Any] = {"time_limit": limit}
    if "log_file" not in state.changed and not highs.has_callbacks(model):
        ours["output_flag"] = False
    # Ctrl-C stops a run through its time limit, which some solvers read only once.
    # They must listen instead, as must a run that shows progress.
    must_listen = state.is_shown or "solver" in state.changed or given.objective.squares
    look = partial(_note, state, sign)
    listening = state.listening(model, look) if must_listen else nullcontext()
    with highs.options(model, ours), listening:
        status = state.run_source()
    state.bound = highs.bound(model, sign)
    if status is Status.TIME_LIMIT and state.interrupted:
        status = Status.INTERRUPTED
    return Outcome.held_by(model, status)


def _by_a_copy(state: State, given: LinearModel) -> Outcome | None:
    """None if the model must be run after all, as for HiGHS to say why it fails."""
    model, sign = state.source, given.objective.sign
    copy = highs.copied(model, highs.with_options_of(model))
    highs.set_options(copy, time_limit=state.seconds_left)
    if (start := highs.start(model)) is not None and len(start) == len(given.columns):
        highs.set_start(copy, start)
    look = partial(_note, state, sign)
    status, values, objective, state.bound = state.run(copy, look, sign)
    if status in (Status.FAILED, Status.OTHER):
        return None
    if values is None and start is not None and state.interrupted:
        return None  # a run with no time will check the start, and keep it
    highs.forget_run(model)
    if values is None or status in _NO_OPTIMUM:
        return Outcome(status)
    if not given.objective.squares:
        hand_over(model, values, status is Status.OPTIMAL)
        is_held = highs.solution(model) is not None
        return Outcome.held_by(model, status) if is_held else None
    highs.set_start(model, values)
    if status is not Status.OPTIMAL:  # then there is no basis for a run to start from
        return Outcome(status, objective, values)
    highs.copy_basis(copy, model)
    with highs.options(model, {"qp_allow_hot_start": True}):
        return _in_place(state, given)


def _has_integers(given: LinearModel) -> bool:
    return bool((given.matrix.integer | given.semi).any())


def _note(state: State, sign: int, progress: Progress) -> bool:
    state.seen, state.bound = sign * progress.best, sign * progress.bound
    return False


def _unbounded_if_feasible(state: State) -> Status:
    copy = highs.copied(state.source, state.model())
    highs.set_costs(copy, np.zeros(highs.width(copy)))
    ended = state.run(copy)
    if ended.status is Status.FAILED:
        return Status.UNBOUNDED_OR_INFEASIBLE
    return ended.status if ended.values is None else Status.UNBOUNDED


def _quadratic(state: State, given: LinearModel) -> Outcome:
    """HiGHS adds 1e-7 of each column's square to the objective, which moves an optimum
    that has large values. So while there is a duality gap, and the values still move,
    it goes on with the objective scaled up."""
    model, outcome = state.source, _as_it_is(state, given)
    exponents = [highs.option(model, "user_objective_scale") + x for x in (10, 20, 30)]
    while outcome.status is Status.OPTIMAL and highs.duality_gap(model) > _NEAR:
        if not exponents:
            highs.forget_run(model)
            raise SolverError(
                "HiGHS cannot solve this quadratic program accurately, since its "
                "values are too large; use larger units for the variables"
            )
        ours = {"user_objective_scale": exponents.pop(0), "qp_allow_hot_start": True}
        with highs.options(model, ours):
            before, outcome = outcome.values, _in_place(state, given)
        if outcome.objective is None or np.allclose(before, outcome.values, _NEAR):
            break
    return outcome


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
