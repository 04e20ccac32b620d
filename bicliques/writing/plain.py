"""A model with nothing that readers take in different ways."""

from math import inf

import numpy as np
from attrs import evolve

from bicliques.linear.model import LinearModel
from bicliques.linear.semis import without_semis
from bicliques.linear.sparse import singles


def plain(model: LinearModel, may_have_constant: bool) -> LinearModel:
    """The same model. It has a column, and none that is semi-continuous. No bounds
    cross, and an integer's are whole. A row is an equation, or has just one limit."""
    if not model.columns or (model.objective.constant and not may_have_constant):
        model = _with_constant_as_column(model)
    model = without_semis(model.with_whole_bounds()).model
    return _with_one_sided_rows(_with_plain_bounds(model))


def _with_constant_as_column(model: LinearModel) -> LinearModel:
    """In an .lp file, some readers would take the constant for a name, or drop it."""
    rest = evolve(model, objective=model.objective._replace(constant=0.0))
    return rest.with_columns(["Constant"], 1, 1, cost=model.objective.constant)


def _with_plain_bounds(model: LinearModel) -> LinearModel:
    """An upper bound that is below the lower one becomes a row."""
    lower, upper = model.matrix.lower, model.matrix.upper
    is_moved = lower > upper
    if model.objective.squares and "Constant" in model.columns:
        # If a column of this name is fixed at 1, Gurobi drops its products.
        j = model.columns.index("Constant")
        is_moved[j] |= lower[j] == upper[j] == 1
    moved = np.flatnonzero(is_moved)
    names = [f"{model.columns[j]}_upper" for j in moved]
    model = model.with_bounds(lower, np.where(is_moved, inf, upper))
    return model.with_rows(names, singles(moved), -inf, upper[moved])


def _with_one_sided_rows(model: LinearModel) -> LinearModel:
    """A range keeps its lower limit, and its upper one goes in a new row at the end. A
    row with no limit asks nothing, and is left out."""
    matrix, least, most = model.matrix, model.matrix.least, model.matrix.most
    kept = np.flatnonzero((least > -inf) | (most < inf))
    is_range = (least > -inf) & (most < inf) & (least != most)
    firsts = matrix._replace(most=np.where(is_range, inf, most)).keeping(kept)
    rest = evolve(model, rows=[model.rows[i] for i in kept.tolist()], matrix=firsts)
    ranges = np.flatnonzero(is_range)
    names = [f"{model.rows[i]}_upper" for i in ranges.tolist()]
    return rest.with_rows(names, matrix.rows.take(ranges), -inf, most[ranges])
