"""From a solution of the smaller problem to one that the user's model holds."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from bicliques.core import highs
from bicliques.linear.arrays import Floats
from bicliques.linear.model import Matrix
from bicliques.linear.sparse import Sparse
from bicliques.models.program.totals import ALWAYS
from bicliques.models.solve.fixing import Fixing
from bicliques.models.solve.relaxed import Choice, Relaxed
from bicliques.models.solve.state import State

_AT_ONCE = {
    "presolve": "off",
    "mip_root_presolve_only": True,  # or else its relaxation would still be presolved
    "mip_heuristic_run_feasibility_jump": False,
    "mip_detect_symmetry": False,
    "output_flag": False,
}
_TO_THE_END = {
    "time_limit": np.inf,
    "mip_rel_gap": 0.0,
    "presolve": "on",
    "mip_max_nodes": 10_000,
}
_START_NODES = 500  # that HiGHS gives to the completion of a start


class Original(NamedTuple):
    """A choice in the user's model, whose weights are `terms @ x + base * switch`.

    A curve that has stretches has its `points` here too, since its weights must be
    moved to one segment; and the column of its `output`, if that must follow them.
    """

    terms: Sparse
    base: Floats
    points: Floats | None = None
    output: int | None = None


class _Zeros(NamedTuple):
    """Weights that must be 0, each as some terms and a constant."""

    terms: Sparse
    constants: Floats


def is_feasible(matrix: Matrix, values: Floats, tolerance: float) -> bool:
    if not np.isfinite(values).all():
        return False
    sums, integers = matrix.rows @ values, values[matrix.integer]
    misses = (
        matrix.least - sums,
        sums - matrix.most,
        matrix.lower - values,
        values - matrix.upper,
        abs(integers - integers.round()),
    )
    return all(miss.max(initial=0) <= tolerance for miss in misses)


def completed(
    whole: Relaxed, fixing: Fixing, originals: Sequence[Original], state: State
) -> Floats | None:
    """The best solution, with values for the formulations' own columns too.

    Each choice is held to its alternative. All the user's columns keep their values, so
    that HiGHS has nearly nothing to solve; or if that fails, only the integers do.
    """
    assert state.values is not None
    width, found, integer = len(whole.costs), state.values, whole.matrix.integer
    known = min(width, len(found))
    values, is_theirs = np.zeros(width), np.zeros(width, bool)
    values[:known], is_theirs[:known] = found[:known], fixing.others[:known]
    values[integer] = values[integer].round()
    stays = is_theirs.copy()
    stays[[one.output for one in originals if one.output is not None]] = False
    zeros = _unused_weights(fixing, originals, found)
    for is_held in stays, is_theirs & integer:
        held = np.where(is_held, values, np.nan)
        # This has no time limit, so that a solution is never lost for want of time.
        model = state.model()
        highs.set_options(model, **_TO_THE_END)
        if (done := _filled_in(model, whole, held, zeros, _run_on)) is not None:
            return done
    return None


def _run_on(model: Any) -> Floats | None:
    """Even after Ctrl-C."""
    highs.run(model)
    return highs.solution(model)


def repaired(whole: Relaxed, start: Floats, state: State) -> Floats | None:
    """What HiGHS makes of a start that is partial or infeasible: it holds the integers
    that have usable values, and searches briefly for the rest."""
    given, matrix = np.where(np.isfinite(start), start, np.nan), whole.matrix
    nearest = given.round()
    is_held = matrix.integer & (abs(given - nearest) <= 1e-6)
    is_held &= (matrix.lower <= nearest) & (nearest <= matrix.upper)
    model = state.model(mip_max_nodes=_START_NODES)
    held = np.where(is_held, nearest, np.nan)
    none = _Zeros(Sparse.of([], []), np.zeros(0))
    return _filled_in(model, whole, held, none, lambda x: state.run(x).values)


def _unused_weights(
    fixing: Fixing, originals: Sequence[Original], found: Floats
) -> _Zeros:
    """Those outside the alternative that has the most of each choice's weight."""
    choices, firsts, positive = (
        fixing.problem.choices,
        fixing.starts[:-1],
        found.clip(0),
    )
    chosen = np.lexsort((-(fixing.sets @ positive), fixing.owner))[firsts]
    for g, (choice, one) in enumerate(zip(choices, originals, strict=True)):
        if one.points is not None and (weights := positive[choice.weights]).any():
            chosen[g] = firsts[g] + _segment(choice, one.points[:, 0], weights)
    is_used = np.zeros(len(found), bool)
    is_used[fixing.sets.take(chosen).columns] = True
    unused = np.flatnonzero(~is_used[np.concatenate([x.weights for x in choices])])
    on = np.where(fixing.switches == ALWAYS, 1, found[fixing.switches].round())
    constants = np.concatenate([x.base * y for x, y in zip(originals, on, strict=True)])
    terms = Sparse.stack(one.terms for one in originals)
    return _Zeros(terms.take(unused), constants[unused])


def _segment(choice: Choice, xs: Floats, weights: Floats) -> int:
    """The one that has the weights' input, in the stretch that they are spread over."""
    segments, stretches = choice.d.family.listed(), choice.stretches
    assert stretches is not None
    left = segments.columns[segments.starts[:-1]]  # the end nodes of each segment
    right = segments.columns[segments.starts[1:] - 1]
    lasts = np.flatnonzero(np.diff(stretches, append=-1))  # of each stretch's segments
    firsts = np.append(0, lasts[:-1] + 1)
    # Stretches may share a node, so take the one that holds the most weight.
    before = np.append(0, weights.cumsum())
    s = (before[right[lasts] + 1] - before[left[firsts]]).argmax()
    inner = xs[right[firsts[s] : lasts[s]]]  # its breakpoints, but for the two ends
    return int(firsts[s] + inner.searchsorted(weights @ xs / weights.sum()))


def _filled_in(
    model: Any,
    whole: Relaxed,
    held: Floats,
    zeros: _Zeros,
    solution_of: Callable[[Any], Floats | None],
) -> Floats | None:
    """A feasible solution with the `held` values. An empty model finds those that are
    NaN."""
    matrix, terms, held = whole.matrix, zeros.terms, held.copy()
    # Most weights are sums of columns that are not negative, which are then all 0.
    may_cancel = (terms.values < 0) | (matrix.lower[terms.columns] < 0)
    needs_row = zeros.constants != 0
    needs_row[terms.rows[may_cancel]] = True
    held[terms.columns[~needs_row[terms.rows]]] = 0
    rows = Sparse.stack([matrix.rows, terms.take(np.flatnonzero(needs_row))])
    is_free, values = np.isnan(held), np.nan_to_num(held)
    taken = rows @ values
    rest = matrix._replace(
        rows=rows.where(is_free[rows.columns]),
        least=np.append(matrix.least, np.full(needs_row.sum(), -np.inf)) - taken,
        most=np.append(matrix.most, -zeros.constants[needs_row]) - taken,
    )
    tolerance = highs.option(model, "mip_feasibility_tolerance")
    if is_free.any():
        problem = whole._replace(matrix=rest.keeping(np.flatnonzero(rest.rows.lengths)))
        columns = problem.add_columns(model, np.flatnonzero(is_free), integers=True)
        problem.add_rest(model, columns)
        if (found := solution_of(model)) is None:
            return None
        values += columns @ found
    return values if is_feasible(matrix, values, tolerance) else None


def hand_over(model: Any, values: Floats, is_optimal: bool) -> None:
    """HiGHS reports only a solution that a run gave. So start one from these values,
    and let it stop at once: for want of a gap to close, or else of time. To see that
    there is no gap it solves the relaxation, deaf to Ctrl-C, so that gets a second."""
    stop = (
        {"mip_abs_gap": np.inf, "time_limit": 1.0}
        if is_optimal
        else {"time_limit": 0.0}
    )
    with highs.options(model, _AT_ONCE | stop):
        highs.forget_run(model)
        highs.set_start(model, values)
        highs.run_or_fail(model)
