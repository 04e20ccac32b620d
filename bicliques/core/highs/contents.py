"""What a model holds."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bicliques.core.highs.checks import INTEGER, SEMI, Model, check, has_failed, indices
from bicliques.linear.arrays import Flags, Floats
from bicliques.linear.model import LinearModel, Matrix, Objective, ends
from bicliques.linear.sparse import Sparse

DROPPED = 1e-9  # HiGHS keeps no coefficient of this size
LARGEST_SEMI = 1e5  # it lowers a semi-continuous column's upper bound to this


class Columns(NamedTuple):
    """One that is `semi` may be 0, as well as within its bounds."""

    lower: Floats
    upper: Floats
    integer: Flags
    semi: Flags


def is_model(thing: object) -> bool:
    return hasattr(thing, "getLp")


def width(model: Model) -> int:
    return int(model.getNumCol())


def height(model: Model) -> int:
    return int(model.getNumRow())


def nonzeros(model: Model) -> int:
    return int(model.getNumNz())


def content(model: Model) -> LinearModel:
    lp = model.getLp()
    across, down = _names_in(lp)
    kinds = lp.integrality_ or [0] * lp.num_col_
    lower, upper, integer, semi = _columns(lp.col_lower_, lp.col_upper_, kinds)
    matrix = Matrix(
        ends(lower),
        ends(upper),
        integer,
        entries(model, range(lp.num_row_)),
        ends(lp.row_lower_),
        ends(lp.row_upper_),
        lambda j: across[j] or f"column {j}",
    )
    costs = np.array(lp.col_cost_, float)
    objective = Objective(int(lp.sense_) < 0, costs, lp.offset_, squares(model))
    return LinearModel(across, down, matrix, semi, objective)


def columns(model: Model, ascending: Sequence[int]) -> Columns:
    """Just these, in a time that does not grow with the model."""
    count = len(ascending)
    done, _, _, lower, upper, _ = model.getCols(count, indices(ascending))
    check(done, "give some columns")
    # A model that never had an integer has no kinds, and HiGHS may fail on that.
    found = map(model.getColIntegrality, ascending)
    kinds = [0 if has_failed(done) else kind for done, kind in found]
    return _columns(lower[:count], upper[:count], kinds)


def _columns(lower: Any, upper: Any, kinds: Sequence[Any]) -> Columns:
    codes = np.fromiter(map(int, kinds), int, len(kinds))
    return Columns(
        np.array(lower, float),
        np.array(upper, float),
        (codes & INTEGER) > 0,
        (codes & SEMI) > 0,
    )


def entries(model: Model, rows: range) -> Sparse:
    done, _, _, _, count = model.getRows(len(rows), indices(rows))
    check(done, "give some rows")
    done, starts, places, values = model.getRowsEntries(len(rows), indices(rows))
    check(done, "give some rows")
    # An array that should be empty comes with one entry.
    starts = np.append(starts[: len(rows)].astype(int), count)
    return Sparse(starts, places[:count].astype(int), values[:count])


def squares(model: Model) -> dict[tuple[int, int], float]:
    """The coefficient in the objective of each product of two columns, the later first.
    HiGHS adds half of x'Qx, and keeps the lower triangle of Q by columns."""
    if not model.getHessianNumNz():
        return {}
    held = model.getModel()
    q = held.hessian_
    earlier = np.arange(q.dim_).repeat(np.diff(q.start_)).tolist()
    each = zip(q.index_, earlier, q.value_, strict=True)
    return {(i, j): c / 2 if i == j else c for i, j, c in each if c}


def has_more_objectives(model: Model) -> bool:
    return bool(model.getNumLinearObjectives())


def names(model: Model) -> tuple[list[str], list[str]]:
    """Those of the columns and of the rows, with "" for one that has none."""
    return _names_in(model.getLp())


def _names_in(lp: Any) -> tuple[list[str], list[str]]:
    across, down = lp.col_names_, lp.row_names_
    across += [""] * (lp.num_col_ - len(across))
    down += [""] * (lp.num_row_ - len(down))
    return across, down


def column_name(model: Model, j: int) -> str:
    done, text = model.getColName(j)
    return "" if has_failed(done) else str(text)


def row_name(model: Model, i: int) -> str:
    done, text = model.getRowName(i)
    return "" if has_failed(done) else str(text)
