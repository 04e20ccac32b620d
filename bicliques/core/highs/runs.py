"""Solving a model, and what a run leaves in it."""

import math
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from enum import Enum
from pathlib import Path

import numpy as np

from bicliques.core.errors import SolverError
from bicliques.core.highs.checks import Model, check, has_failed
from bicliques.core.highs.settings import copied, option, options, with_options_of
from bicliques.linear.arrays import Floats

_FEASIBLE = 2  # as HiGHS numbers the states of a solution


class Status(Enum):
    """How a run ended. HiGHS has more reasons, which `reason` gives in its words."""

    OPTIMAL = "kOptimal"
    INFEASIBLE = "kInfeasible"
    UNBOUNDED = "kUnbounded"
    UNBOUNDED_OR_INFEASIBLE = "kUnboundedOrInfeasible"
    EMPTY = "kModelEmpty"
    TIME_LIMIT = "kTimeLimit"
    SOLUTION_LIMIT = "kSolutionLimit"  # of nodes, leaves or improving solutions
    ITERATION_LIMIT = "kIterationLimit"
    OBJECTIVE_BOUND = "kObjectiveBound"
    OBJECTIVE_TARGET = "kObjectiveTarget"
    INTERRUPTED = "kInterrupt"
    FAILED = "the call returned an error"
    OTHER = "any other"


def status(model: Model) -> Status:
    given = model.getModelStatus().name
    if given == "kHighsInterrupt":
        return Status.INTERRUPTED
    return next((known for known in Status if known.value == given), Status.OTHER)


def reason(model: Model) -> str:
    return str(model.modelStatusToString(model.getModelStatus()))


def run(model: Model) -> Status:
    """For a caller that has another way to go on if the run has `FAILED`."""
    return Status.FAILED if has_failed(model.run()) else status(model)


def run_apart(model: Model) -> Status:
    """`run` in a thread of its own.

    HiGHS keeps a pool of workers for each calling thread, and some releases refuse a
    later solve there that asks for another number of them.
    """
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(run, model).result()


def run_or_fail(model: Model) -> Status:
    if (ended := run(model)) is Status.FAILED:
        raise SolverError(f"HiGHS cannot solve it: {_why_it_fails(model)}")
    return ended


def _why_it_fails(model: Model) -> str:
    """HiGHS gives its reason only in its log, so a copy is run with one."""
    copy = with_options_of(model)
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        to_file = {"log_to_console": False, "output_flag": True, "log_file": str(log)}
        with options(copy, to_file | {"time_limit": 5.0}):
            run(copied(model, copy))
        errors = re.findall("^ERROR: *(.*)", log.read_text("utf-8", "replace"), re.M)
    return "; ".join(errors) or f"it gives no reason but its status, {reason(model)!r}"


def time_limit_in(model: Model, seconds: float, has_integers: bool) -> float:
    """The value of that option which gives the next run this long. For a linear
    program, HiGHS counts all the runs of the model together."""
    is_search = has_integers and not option(model, "solve_relaxation")
    return seconds if is_search else seconds + float(model.getRunTime())


def forget_run(model: Model) -> None:
    check(model.clearSolver(), "forget its last run")


def set_start(model: Model, values: Floats) -> None:
    import highspy

    given = highspy.HighsSolution()
    given.col_value = values.tolist()
    check(model.setSolution(given), "take a solution")


def copy_basis(model: Model, into: Model) -> None:
    check(into.setBasis(model.getBasis()), "take a basis")


def start(model: Model) -> Floats | None:
    """What the next run begins with: from `set_start`, or from an earlier run."""
    return values(model) if model.getSolution().value_valid else None


def values(model: Model) -> Floats:
    """Where the last run stopped, feasible or not."""
    return np.array(model.getSolution().col_value, float)


def solution(model: Model) -> Floats | None:
    is_feasible = model.getInfo().primal_solution_status == _FEASIBLE
    return values(model) if is_feasible else None


def reduced_costs(model: Model) -> Floats:
    return np.array(model.getSolution().col_dual, float)


def objective(model: Model) -> float:
    return float(model.getObjectiveValue())


def duality_gap(model: Model) -> float:
    """That of the last run, as a share of its objective."""
    return float(model.getInfo().primal_dual_objective_error)


def bound(model: Model, sign: int = 1) -> float:
    """What the last run showed that no solution is below, once its objective is
    multiplied by `sign`."""
    info, best = model.getInfo(), sign * objective(model)
    if info.mip_node_count < 0:  # it was a linear program, which has no such bound
        return best if status(model) is Status.OPTIMAL else -math.inf
    if option(model, "user_objective_scale") or option(model, "user_bound_scale"):
        # Some releases leave the bound in the scaled units. The gap has none.
        gap = float(info.mip_gap)
        return best - gap * abs(best) if math.isfinite(best + gap) else -math.inf
    return float(sign * info.mip_dual_bound)
