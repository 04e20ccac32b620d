"""A file as a highspy model, with rows and binaries for all that HiGHS lacks."""

from math import inf
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from bicliques.core import highs
from bicliques.core.nodes import counted
from bicliques.linear.convexity import is_convex
from bicliques.linear.names import distinct_names
from bicliques.models.added.added import AddedArray
from bicliques.models.files.record import ModelFile
from bicliques.models.program.names import fresh_names
from bicliques.models.program.sets import Indicator, ModelPart
from bicliques.models.reformulate.curves import add_curves, with_outputs
from bicliques.models.reformulate.implied_bounds import ImpliedBounds, ordinary
from bicliques.models.reformulate.plan import Options, plan
from bicliques.models.reformulate.report import Reformulated, together
from bicliques.models.reformulate.small_numbers import (
    Rows,
    objective_exponent,
    scaled_up,
)


class Started(NamedTuple):
    """The `model` has the file's rows and curves. Its sets and indicators are to
    come."""

    model: Any
    part: ModelPart
    curves: list[AddedArray]
    report: Reformulated


def rewrite(found: ModelFile, options: Options) -> Reformulated:
    model, part, _, report = begin(found, options)
    if not is_convex(found.objective, found.hull):
        # It can still be written for another solver. HiGHS would call a local optimum
        # optimal, so it may take no step.
        highs.set_options(model, qp_iteration_limit=0)
    return together(model, [report, add_part(model, part, options)])


def begin(found: ModelFile, options: Options) -> Started:
    found, idle = _with_idle_members_at_zero(found.with_whole_bounds())
    found, switched = _with_binaries_for_semis(found)
    given = with_outputs(found)
    found, exponent = _with_small_numbers_kept(given)
    highs.set_options(model := highs.holding(found), user_objective_scale=exponent)
    curves, report = add_curves(model, found, options)
    also = list(report.also)
    if found.matrix.rows != given.matrix.rows:
        also.append("the rows that have very small numbers")
    if switched:
        also.append(
            f"{counted(switched, 'semi-continuous variable')} that HiGHS cannot take"
        )
    if idle:
        also.append(
            f"the infinite bounds of {counted(idle, 'variable')} with no cost and no "
            "row, as the nearest value to 0"
        )
    report = evolve(report, binaries=report.binaries + switched, also=tuple(also))
    matrix = (highs.content(model) if curves else found).hull
    return Started(
        model, ModelPart(matrix, found.sets, found.indicators), curves, report
    )


def add_part(model: Any, part: ModelPart, options: Options) -> Reformulated:
    made = plan(part, options)
    if program := made.program:
        columns, rows = highs.names(model)
        own = distinct_names([*rows, *(x.name for x in part.indicators)], "R")[
            len(rows) :
        ]
        names = fresh_names(program, "bicliques", model, lambda: columns + rows + own)
        for name, i in zip(own, made.last_rows, strict=True):
            if i is not None:
                names.rows[i] = name
        highs.append(model, program.system, program.variables)
        highs.name(
            model,
            enumerate(names.columns, len(columns)),
            enumerate(names.rows, len(rows)),
        )
    return made.report


def _with_small_numbers_kept(found: ModelFile) -> tuple[ModelFile, int]:
    """The result also has the power of two by which HiGHS must scale the objective."""
    matrix = found.matrix
    # A row with rounding noise would imply a vast bound, by which the noise matters.
    bounds = ImpliedBounds(ordinary(found.hull), None)
    gets_integers = found.sets or found.indicators or found.curves
    terms, least, most = scaled_up(
        Rows(matrix.rows, matrix.least, matrix.most),
        bounds,
        lambda i: f"the row {found.rows[i] or i + 1}",
        has_integers=bool(gets_integers or (matrix.integer | found.semi).any()),
    )
    matrix = matrix._replace(rows=terms, least=least, most=most)
    return evolve(found, matrix=matrix), objective_exponent(found.objective, bounds)


def _with_idle_members_at_zero(found: ModelFile) -> tuple[ModelFile, int]:
    """A variable that is only in sets loses nothing by being 0, and so needs no
    bound. The result also counts the variables that were given one."""
    matrix, is_idle = found.matrix, np.zeros(len(found.columns), bool)
    for one in found.sets:
        is_idle[one.members] = True
    is_idle &= found.objective.costs == 0
    is_idle[matrix.rows.columns] = False
    is_idle[[j for pair in found.objective.squares for j in pair]] = False
    is_idle[[j for one in found.indicators for j, _ in one.terms]] = False
    is_idle[[j for one in found.curves for j in (one.x, one.y) if j is not None]] = (
        False
    )
    lower, upper = matrix.lower, matrix.upper
    matrix = matrix._replace(
        lower=np.where(is_idle & (lower == -inf), upper.clip(max=0), lower),
        upper=np.where(is_idle & (upper == inf), lower.clip(0), upper),
    )
    moved = (matrix.lower != lower) | (matrix.upper != upper)
    return evolve(found, matrix=matrix), int(moved.sum())


def _with_binaries_for_semis(found: ModelFile) -> tuple[ModelFile, int]:
    """HiGHS takes a semi-continuous variable only with bounds from 0 to its cap. Any
    other gets a binary, with an indicator for being 0 and one for being within them."""
    lower, upper = found.matrix.lower, found.matrix.upper
    has_gap = found.semi & ((lower > 0) | (upper < 0))
    is_native = has_gap & (lower > 0) & (lower <= upper) & (upper <= highs.LARGEST_SEMI)
    switched = np.flatnonzero(has_gap & ~is_native).tolist()
    matrix = found.matrix.allowing_zero(found.semi & ~is_native)
    first, indicators = len(found.columns), list(found.indicators)
    for z, j in enumerate(switched, first):
        name = found.columns[j]
        # The bound that is further from 0 holds either way, and stays a bound.
        within = (
            (lower[j] if lower[j] > 0 else -inf),
            (upper[j] if upper[j] < 0 else inf),
        )
        zero = (0 if upper[j] < 0 else -inf), (0 if lower[j] > 0 else inf)
        owner = f"the semi-continuous variable {name}"
        indicators.append(Indicator(f"{name}_off", z, 0, [(j, 1.0)], *zero, owner))
        indicators.append(Indicator(f"{name}_on", z, 1, [(j, 1.0)], *within, owner))
    found = evolve(found, matrix=matrix, semi=is_native, indicators=indicators)
    names = [f"{found.columns[j]}_is_on" for j in switched]
    return found.with_columns(names, 0, 1, integer=True), len(switched)
