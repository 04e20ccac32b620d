"""`solve`, for a highspy model or a file."""

import math
import os
import re
import sys
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from attrs import field, frozen

from bicliques.core import highs
from bicliques.core.arguments import seconds
from bicliques.core.errors import InvalidInput, SolverError, WrongType
from bicliques.models.reformulate.plan import Options
from bicliques.models.solve import opening, rounds
from bicliques.models.solve.finish import completed, hand_over
from bicliques.models.solve.opening import Opened
from bicliques.models.solve.watch import Watch, solution_of

_WORDS = {
    "kInterrupt": "interrupted",
    "kSolutionLimit": "limit",
    "kModelEmpty": "optimal",
}
_QUIET = 2.0  # seconds before any progress is shown
# With one of these changed, a smaller problem would not be asked the same question.
_LITERAL = {
    "objective_bound": math.inf,
    "objective_target": -math.inf,
    "solve_relaxation": False,
}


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
    within the model's gap. At the time limit or at Ctrl-C it is the best so far.
    Progress goes to standard error, by default only if that is a terminal.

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
    if isinstance(model_or_path, str | os.PathLike):
        if added:
            raise InvalidInput("a file is solved alone: its sets are found in it")
        model, opened = opening.of_file(model_or_path, Options.of("auto", bound))
    elif any(
        kind.__module__.startswith("highspy") for kind in type(model_or_path).__mro__
    ):
        if bound is not None:
            raise InvalidInput("bound applies only to a file")
        model, opened = model_or_path, opening.of_added(model_or_path, added)
    else:
        raise WrongType(
            "solve takes a highspy model, or the path of an .lp or .mps file, not a "
            f"{type(model_or_path).__name__}; write that model to a file"
        )
    watch = Watch.of(
        model, limit - (time.monotonic() - start), bool(opened.problem.choices)
    )
    shown = bool(sys.stderr and sys.stderr.isatty()) if progress is None else progress
    with ThreadPoolExecutor(1) as thread:  # so that this one can hear Ctrl-C
        work = thread.submit(_solved, model, opened, watch)
        while not work.done():
            try:
                wait([work], 0.5)
                if shown and time.monotonic() > start + _QUIET:
                    _report(watch, opened.problem.sign, start, "")
            except KeyboardInterrupt:
                watch.interrupted = True
    if progress or (shown and time.monotonic() > start + _QUIET):
        _report(watch, opened.problem.sign, start, "\n")
    return work.result()


def _report(watch: Watch, sign: int, start: float, end: str) -> None:
    best = sign * (watch.best if end else min(watch.best, watch.seen))
    line = f"best {best:.8g}, bound {sign * watch.bound:.8g}"
    spent = time.monotonic() - start
    print(f"\r{line}, {spent:.0f} s    ", end=end, file=sys.stderr, flush=True)


def _solved(model: Any, opened: Opened, watch: Watch) -> Solved:
    whole, problem, gone, originals, names = opened
    is_usual = all(model.getOptionValue(name)[1] == x for name, x in _LITERAL.items())
    is_linear = not model.getHessianNumNz() and not model.getNumLinearObjectives()
    status = values = None
    if problem.choices and is_usual and is_linear:
        status = rounds.minimise(problem, gone, watch)
    if status and watch.values is not None:
        pairs = list(zip(problem.choices, originals, strict=True))
        values = completed(whole, pairs, gone, watch)
        status = (
            None if values is None else status
        )  # it was feasible only by tolerances
    if status is None:
        status = _plainly(model, watch, whole.sign)
    else:
        hand_over(model, values, status == "kOptimal")
    found = solution_of(model) is not None and status not in (
        "kUnbounded",
        "kInfeasible",
    )
    if values is not None and not found:
        raise SolverError("HiGHS did not take back the solution that it found")
    objective = model.getObjectiveValue() if found else None
    watch.best = math.inf if objective is None else whole.sign * objective
    watch.bound = {"kInfeasible": math.inf, "kUnbounded": -math.inf}.get(
        status, min(watch.bound, watch.best)
    )
    words = _WORDS.get(status) or re.sub("(?<!^)(?=[A-Z])", "_", status[1:]).lower()
    named = zip(names, model.getSolution().col_value if found else (), strict=False)
    return Solved(words, objective, whole.sign * watch.bound, model, dict(named))


def _plainly(model: Any, watch: Watch, sign: int) -> str:
    """The user's own model, as it is."""
    left = max(0.0, watch.deadline - time.monotonic())

    def look(event: Any) -> None:
        watch.seen = sign * event.data_out.mip_primal_bound
        watch.bound = max(watch.bound, sign * event.data_out.mip_dual_bound)
        event.data_in.user_interrupt = watch.interrupted

    model.cbMipInterrupt.subscribe(look)
    try:
        with highs.options(
            model, watch.tuned | {"time_limit": left, "output_flag": False}
        ):
            if model.run().name == "kError":
                raise SolverError(
                    f"HiGHS cannot solve it: {model.getModelStatus().name}"
                )
    finally:
        model.cbMipInterrupt.unsubscribe(look)
    if (status := str(model.getModelStatus().name)) == "kUnboundedOrInfeasible":
        (copy := watch.model()).passModel(model.getLp())
        count = copy.getNumCol()
        copy.changeColsCost(count, np.arange(count, dtype=np.int32), np.zeros(count))
        status = watch.run(copy, proves=False)
        return "kUnbounded" if status == "kOptimal" else status
    watch.bound = max(watch.bound, rounds.bound_of(model, sign))
    return status
