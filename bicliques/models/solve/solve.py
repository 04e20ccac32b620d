"""`solve`, for a highspy model or a file."""

import math
import os
import re
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from attrs import field, frozen

from bicliques.core import highs
from bicliques.core.arguments import seconds, shows_progress
from bicliques.core.errors import InvalidInput, SolverError, WrongType
from bicliques.core.highs import Status
from bicliques.linear.arrays import Floats
from bicliques.linear.convexity import is_convex
from bicliques.linear.model import Objective
from bicliques.models.files.text import read
from bicliques.models.libraries import library_of
from bicliques.models.libraries.adapter import collector_paused
from bicliques.models.reformulate.implied_bounds import ImpliedBounds
from bicliques.models.reformulate.plan import Options
from bicliques.models.reformulate.small_numbers import objective_exponent
from bicliques.models.solve import choices, finish, plain, search, settings
from bicliques.models.solve.choices import WithChoices
from bicliques.models.solve.fixing import Fixing
from bicliques.models.solve.relaxed import Relaxed
from bicliques.models.solve.state import State

_WORDS = {
    Status.INTERRUPTED: "interrupted",
    Status.SOLUTION_LIMIT: "limit",
}
_QUIET = 2.0  # seconds before any progress is shown


@frozen
class Solved:
    """`status` is "optimal", "infeasible", "unbounded", "time_limit" or "interrupted";
    or another limit of HiGHS's. `objective` is that of the best solution, or None. No
    solution is better than `bound`. The highspy `model` holds the solution, and for
    a file `values` has that of each of its variables, by name."""

    status: str
    objective: float | None
    bound: float
    model: Any = field(eq=False, repr=False)
    values: Mapping[str, float] = field(eq=False, repr=False)


def solve(
    model_or_path: Any,
    *added: Any,
    time_limit: float | None = None,
    progress: bool | None = None,
    bound: float | None = None,
) -> Solved:
    """Solve with HiGHS, after dropping the alternatives that cannot be in an optimum.

    Give a highspy model and what `add_to` returned for it; or an .lp or .mps file, with
    any `bound` that `reformulate` would need. The result is that of a plain solve,
    within the model's gap. Options, a start and callbacks have their usual effect. At
    the time limit or at Ctrl-C it is the best so far. Progress goes to standard error,
    by default only if that is a terminal.

    >>> import highspy
    >>> from bicliques import add_to, piecewise
    >>> model = highspy.Highs()
    >>> x, y = model.addVariable(ub=15), model.addVariable(obj=-1)
    >>> added = add_to(model, piecewise([0, 5, 10, 20], [0, 9, 4, 24]), x, y)
    >>> solve(model, added).status, round(model.val(y), 6), added.solution().piece
    ('optimal', 14.0, 2)
    """
    start = time.monotonic()
    limit = math.inf if time_limit is None else seconds("time_limit", time_limit)
    results = list(choices.items_of(added))
    with collector_paused():
        model, taken, names = _opened(model_or_path, results, bound)
    insertions = dict.fromkeys(one._insertion for one in results if one._insertion)
    for insertion in insertions:
        insertion.check_assumptions()
    _refuse_unless_convex(model)
    limit = min(limit, highs.option(model, "time_limit"))
    sign, shown = taken.whole.sign, shows_progress(progress)
    changed = settings.changed_options(model)
    scaling = {} if "user_objective_scale" in changed else _scaling(taken.whole)
    state = State(model, changed | scaling.keys(), start + limit, shown)
    is_listening = threading.Event()

    def run() -> Solved:
        is_listening.wait()
        with highs.options(model, scaling):
            return _solved(taken, state, names)

    with ThreadPoolExecutor(1) as thread:  # so that this one can hear Ctrl-C
        try:
            work = thread.submit(run)
            while not work.done():
                try:
                    is_listening.set()
                    if state.interrupted:
                        state.stop_source()
                    wait([work], 0.5)
                    if shown and time.monotonic() > start + _QUIET:
                        _report(state, sign, start, "")
                except KeyboardInterrupt:
                    state.interrupted = True
        except BaseException:  # such as Ctrl-C while the thread was starting
            state.interrupted = True
            state.stop_source()
            is_listening.set()
            raise
    if progress or (shown and time.monotonic() > start + _QUIET):
        _report(state, sign, start, "\n")
    solved = work.result()
    if highs.solution(model) is not None and "solve_relaxation" not in state.changed:
        for insertion in insertions:
            insertion.check_solution()
    return solved


def _opened(
    given: Any, added: Sequence[Any], bound: float | None
) -> tuple[Any, WithChoices, list[str]]:
    """The highspy model, its choices, and the names of a file's variables."""
    if isinstance(given, str | os.PathLike):
        if added:
            raise InvalidInput("a file is solved alone: its sets are found in it")
        options = Options.of("auto", bound)
        found = read(given)
        return *choices.of_file(found, options), found.columns
    if library_of(given) != "highspy":
        raise WrongType(
            "solve takes a highspy model, or the path of an .lp or .mps file, not a "
            f"{type(given).__name__}; write that model to a file"
        )
    if bound is not None:
        raise InvalidInput("bound applies only to a file")
    return given, choices.of_added(given, added), []


def _refuse_unless_convex(model: Any) -> None:
    """HiGHS looks only at the squares, and would call a local optimum optimal."""
    if highs.squares(model):
        given = highs.content(model)
        if not is_convex(given.objective, given.hull):
            raise SolverError(
                "the quadratic objective is not convex (or, if maximised, concave), so "
                "HiGHS cannot solve it; use a global solver, such as SCIP or Gurobi"
            )


def _scaling(whole: Relaxed) -> dict[str, int]:
    """The option, if any, without which HiGHS would overlook a small cost."""
    linear = Objective(maximise=False, costs=whole.costs, constant=0.0, squares={})
    exponent = objective_exponent(linear, ImpliedBounds(whole.matrix, None))
    return {"user_objective_scale": exponent} if exponent else {}


def _report(state: State, sign: int, start: float, end: str) -> None:
    best = sign * (state.best if end else min(state.best, state.seen))
    line = f"best {best:.8g}, bound {sign * state.bound:.8g}"
    spent = time.monotonic() - start
    print(f"\r{line}, {spent:.0f} s    ", end=end, file=sys.stderr, flush=True)


def _solved(taken: WithChoices, state: State, names: Sequence[str]) -> Solved:
    model, sign, status = state.source, taken.whole.sign, None
    if taken.can_pay and settings.allows_a_short_cut(model, state.changed):
        status = _by_short_cut(taken, state)
    if status is None:
        outcome = plain.run(state)
    else:
        outcome = plain.Outcome.held_by(model, status)
    status, objective, values = outcome
    state.best = math.inf if objective is None else sign * objective
    ends = {Status.INFEASIBLE: math.inf, Status.UNBOUNDED: -math.inf}
    state.bound = ends.get(status, min(state.bound, state.best))
    word = _WORDS.get(status, status.name.lower())
    if status is Status.OTHER:
        word = re.sub(r"\W+", "_", highs.reason(model).lower())
    named = zip(names, values.tolist(), strict=False)
    return Solved(word, objective, sign * state.bound, model, dict(named))


def _by_short_cut(taken: WithChoices, state: State) -> Status | None:
    """How it ended; or None, with the best so far as the model's start."""
    model, whole = state.source, taken.whole
    best = _start(taken, state)
    if best is not None:
        state.best = whole.cost(best)
    fixing = Fixing(taken.problem, taken.gone, state)
    status = search.minimise(fixing, state)
    if state.values is not None:
        found = finish.completed(whole, fixing, taken.originals, state)
        if found is None:  # it was feasible only by tolerances
            status = None
        elif best is None or whole.cost(found) < whole.cost(best):
            best = found
    if best is None:
        if status is not None:
            highs.forget_run(model)
        return status
    if status is not None:
        finish.hand_over(model, best, status is Status.OPTIMAL)
        held = (
            math.inf
            if highs.solution(model) is None
            else whole.sign * highs.objective(model)
        )
        # The model has the last word on what its solution costs.
        rounding = 1e-9 * max(1, abs(whole.cost(best)))
        most = state.bound if status is Status.OPTIMAL else whole.cost(best)
        if state.cutoff_for(held) <= most + rounding:
            return status
    with highs.options(model, {"output_flag": False}):
        highs.set_start(model, best)
    return None


def _start(taken: WithChoices, state: State) -> Floats | None:
    """A solution from what the user gave to `setSolution`, or from an earlier run."""
    values, matrix = highs.start(state.source), taken.whole.matrix
    if values is None or len(values) != len(matrix.lower):
        return None
    tolerance = highs.option(state.source, "mip_feasibility_tolerance")
    if finish.is_feasible(matrix, values, tolerance):
        return values
    return finish.repaired(taken.whole, values, state)
