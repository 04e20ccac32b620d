"""A model with nothing that readers take in different ways."""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bicliques.linear.arrays import Floats
from bicliques.linear.sparse import Sparse, singles
from bicliques.models.files.record import ModelFile

_WHOLE = 1e-6  # HiGHS takes an integer's bound for a whole number that is this near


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
    matrix = found.matrix
    lower = np.where(matrix.integer, np.ceil(matrix.lower - _WHOLE), matrix.lower)
    upper = np.where(matrix.integer, np.floor(matrix.upper + _WHOLE), matrix.upper)
    crossed = np.flatnonzero(lower > upper)
    matrix = matrix._replace(
        lower=lower,
        upper=np.where(lower > upper, inf, upper),
        rows=Sparse.stack([matrix.rows, singles(crossed)]),
        least=np.append(matrix.least, np.full(len(crossed), -inf)),
        most=np.append(matrix.most, upper[crossed]),
    )
    names = [f"{found.columns[j]}_upper" for j in crossed]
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


def numeral(value: float) -> str:
    """The shortest that reads back as the same number."""
    return repr(value + 0.0).removesuffix(".0")  # the sum turns -0.0 into 0.0


def texts(values: Floats, form: Callable[[float], str]) -> NDArray[Any]:
    """`form` of each. A large model has few distinct numbers, and each is set once."""
    some, places = np.unique(values, return_inverse=True)
    return np.array(list(map(form, some.tolist())), object)[places]


def joined(*pieces: NDArray[Any]) -> str:
    """The first text of each of these arrays, then the second of each, and so on."""
    return "".join(np.column_stack(pieces).ravel().tolist())
