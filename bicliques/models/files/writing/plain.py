"""A model with nothing that readers take in different ways."""

from math import inf

import numpy as np

from bicliques.linear.sparse import Sparse, singles
from bicliques.models.files.record import ModelFile


def plain(found: ModelFile, may_have_constant: bool) -> ModelFile:
    """The same model. It has a column. No bounds cross, and an integer's are whole. A
    row is an equation, or has just one limit."""
    if not found.columns or (found.objective.constant and not may_have_constant):
        found = _with_constant_as_column(found)
    return _with_one_sided_rows(_with_plain_bounds(found))


def _with_constant_as_column(found: ModelFile) -> ModelFile:
    """In an .lp file, some readers would take the constant for a name, or drop it."""
    objective = found.objective
    found = found._replace(objective=objective._replace(constant=0.0))
    return found.with_columns(["Constant"], 1, 1, cost=objective.constant)


def _with_plain_bounds(found: ModelFile) -> ModelFile:
    """An upper bound that is below the lower one becomes a row."""
    matrix = found.matrix.with_whole_bounds()
    lower, upper = matrix.lower, matrix.upper
    is_moved = lower > upper
    if found.objective.squares and "Constant" in found.columns:
        # If a column of this name is fixed at 1, Gurobi drops its products.
        j = found.columns.index("Constant")
        is_moved[j] |= lower[j] == upper[j] == 1
    moved = np.flatnonzero(is_moved)
    matrix = matrix._replace(
        upper=np.where(is_moved, inf, upper),
        rows=Sparse.stack([matrix.rows, singles(moved)]),
        least=np.append(matrix.least, np.full(len(moved), -inf)),
        most=np.append(matrix.most, upper[moved]),
    )
    names = [f"{found.columns[j]}_upper" for j in moved]
    return found._replace(rows=found.rows + names, matrix=matrix)


def _with_one_sided_rows(found: ModelFile) -> ModelFile:
    """A range keeps its lower limit, and its upper one goes in a new row at the end. A
    row with no limit asks nothing, and is left out."""
    least, most = found.matrix.least, found.matrix.most
    kept = np.flatnonzero((least > -inf) | (most < inf))
    is_range = (least > -inf) & (most < inf) & (least != most)
    ranges = np.flatnonzero(is_range)
    matrix = found.matrix.keeping(np.append(kept, ranges))._replace(
        least=np.append(least[kept], np.full(len(ranges), -inf)),
        most=np.append(np.where(is_range, inf, most)[kept], most[ranges]),
    )
    names = [found.rows[i] for i in kept.tolist()]
    names += [f"{found.rows[i]}_upper" for i in ranges.tolist()]
    return found._replace(rows=names, matrix=matrix)
