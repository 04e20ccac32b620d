"""A run of the user's own model, and what HiGHS leaves unsaid or gets wrong in one."""

import math
from contextlib import nullcontext, suppress
from typing import Any, NamedTuple

import numpy as np

from bicliques.core import highs
from bicliques.core.errors import SolverError
from bicliques.core.highs import Progress, Status
from bicliques.linear.arrays import Floats, Ints
from bicliques.models.program.semis import replace_semis
from bicliques.models.solve.finish import hand_over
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
    content = highs.content(state.source)
    _, upper, _, semi = content.columns
    if not len(upper):
        return _without_columns(state, content)
    if (semi & (upper > highs.LARGEST_SEMI)).any():
        return _without_semis(state, content)
    return _as_it_is(state, content)


def _as_it_is(state: State, content: highs.Content) -> Outcome:
    """It is silent unless a log was asked for."""
    model, sign, state.bound = state.source, -1 if content.maximise else 1, -math.inf
    has_integers = bool((content.columns.integer | content.columns.semi).any())
    limit = highs.time_limit_in(model, state.seconds_left, has_integers)
    ours: dict[str, Any] = {"time_limit": limit}
    if "log_file" not in state.changed and not highs.has_callbacks(model):
        ours["output_flag"] = False

    def look(progress: Progress) -> bool:
        state.seen, state.bound = sign * progress.best, sign * progress.bound
        return False

    # The interior-point solver reads its time limit once, and so must listen instead.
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


def _without_columns(state: State, content: highs.Content) -> Outcome:
    """HiGHS calls such a model empty, and ignores its rows and its constant."""
    _as_it_is(state, content)
    tolerance = highs.option(state.source, "primal_feasibility_tolerance")
    if (content.least > tolerance).any() or (content.most < -tolerance).any():
        return Outcome(Status.INFEASIBLE)
    state.bound = math.inf  # which becomes the objective
    return Outcome(Status.OPTIMAL, content.constant)


def _without_semis(state: State, content: highs.Content) -> Outcome:
    """HiGHS would lower the bound of a large semi-continuous column, and call the rest
    optimal. So for this run the model has integers and rows in their place."""
    model, columns = state.source, content.columns
    semis, width = np.flatnonzero(columns.semi), len(columns.lower)
    start = highs.start(model)
    try:
        counted = replace_semis(model, semis)
        if start is not None and len(start) == width:
            highs.set_start(model, np.append(start, counted.integers(start)))
        outcome = _as_it_is(state, highs.content(model))
    finally:
        highs.truncate(model, width, len(content.rows))
        highs.set_bounds(model, semis, columns.lower[semis], columns.upper[semis])
        highs.set_kinds(model, semis, columns.integer[semis], semi=True)
    if outcome.objective is not None:
        outcome = outcome._replace(values=outcome.values[:width])
        _hand_back(model, columns, semis, outcome.values)
    return outcome


def _hand_back(model: Any, columns: highs.Columns, semis: Ints, values: Floats) -> None:
    """The semi-continuous columns that are not 0 can be ordinary ones for a last run,
    since a change of kind leaves a solution in place. If HiGHS refuses that run, the
    model holds the values as a start."""
    on = semis[abs(values[semis]) > abs(columns.lower[semis]) / 2]
    highs.set_kinds(model, on, columns.integer[on])
    try:
        with suppress(SolverError):
            hand_over(model, values, is_optimal=False)
    finally:
        highs.set_kinds(model, on, columns.integer[on], semi=True)
    if (held := highs.solution(model)) is None or not np.allclose(held, values):
        highs.forget_run(model)
        highs.set_start(model, values)
