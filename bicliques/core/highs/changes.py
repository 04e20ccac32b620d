"""Filling a model, and changing it."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import starmap
from typing import TypeAlias

import numpy as np

from bicliques.core.highs.checks import INTEGER, SEMI, Model, check, indices
from bicliques.core.highs.contents import height, width
from bicliques.core.highs.settings import quiet
from bicliques.linear.arrays import Flags, Floats, Ints
from bicliques.linear.model import LinearModel
from bicliques.linear.names import distinct_names
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import LinearSystem

Names: TypeAlias = Iterable[tuple[int, str]]


def holding(given: LinearModel) -> Model:
    """A new model that prints nothing."""
    import highspy

    model, matrix, objective = quiet(), given.matrix, given.objective
    add_columns(model, matrix.lower, matrix.upper, matrix.integer)
    set_kinds(model, np.flatnonzero(given.semi), matrix.integer[given.semi], semi=True)
    add_rows(model, matrix.rows, matrix.least, matrix.most)
    set_costs(model, objective.costs)
    set_constant(model, objective.constant)
    sense = highspy.ObjSense(objective.sign)
    check(model.changeObjectiveSense(sense), "take the objective's sense")
    _set_squares(model, objective.squares)
    name(model, enumerate(given.columns), enumerate(distinct_names(given.rows, "R")))
    return model


def append(model: Model, system: LinearSystem, others: Sequence[int] = ()) -> None:
    """Add the columns and the rows. Past its width, the system's columns stand for
    the model's `others`. If HiGHS refuses any of it, the model is left as it was."""
    first, first_row, rows = width(model), height(model), system.rows
    place = np.arange(first, first + system.width + len(others))
    place[system.width :] = others
    try:
        add_columns(model, system.lower, system.upper, system.integer)
        placed = Sparse(rows.starts, place[rows.columns], rows.values)
        add_rows(model, placed, *system.limits)
    except BaseException:
        truncate(model, first, first_row)
        raise


def add_columns(
    model: Model, lower: Floats, upper: Floats, integer: Flags | None = None
) -> None:
    first = width(model)
    check(model.addVars(len(lower), lower, upper), "take the columns")
    if integer is not None:
        set_kinds(model, first + integer.nonzero()[0], integer=True)


def add_rows(model: Model, rows: Sparse, least: Floats, most: Floats) -> None:
    starts, columns = indices(rows.starts[:-1]), indices(rows.columns)
    values = np.ascontiguousarray(rows.values)
    done = model.addRows(len(least), least, most, len(columns), starts, columns, values)
    check(done, "take the model; it takes no coefficient of 1e15 or more")


def set_kinds(
    model: Model, columns: Ints, integer: Flags | bool, semi: bool = False
) -> None:
    if count := len(columns):
        kinds = np.full(count, INTEGER * integer + SEMI * semi, np.uint8)
        done = model.changeColsIntegrality(count, indices(columns), kinds)
        check(done, "change the kinds of some columns")


def set_bounds(model: Model, columns: Ints, lower: Floats, upper: Floats) -> None:
    done = model.changeColsBounds(len(columns), indices(columns), lower, upper)
    check(done, "change some bounds")


def set_row_limits(model: Model, row: int, least: float, most: float) -> None:
    check(model.changeRowBounds(row, least, most), "change the limits of a row")


def set_costs(model: Model, costs: Floats, columns: Ints | None = None) -> None:
    """Those of these `columns`, or else of all."""
    places = indices(np.arange(len(costs)) if columns is None else columns)
    check(model.changeColsCost(len(costs), places, costs), "take the costs")


def set_constant(model: Model, constant: float) -> None:
    check(model.changeObjectiveOffset(constant), "take the objective's constant")


def _set_squares(model: Model, squares: Mapping[tuple[int, int], float]) -> None:
    """Give it these products, in the form that `contents.squares` returns."""
    if not squares:
        return
    (later, earlier), count = np.array(list(squares)).T, width(model)
    values = np.array(list(squares.values())) * np.where(later == earlier, 2, 1)
    q, triangular = Sparse.of_entries(count, earlier, later, values).merged(), 1
    starts, rows = indices(q.starts), indices(q.columns)
    done = model.passHessian(count, len(rows), triangular, starts, rows, q.values)
    check(done, "take the quadratic objective")


def name(model: Model, columns: Names, rows: Names = ()) -> None:
    for call, names in (model.passColName, columns), (model.passRowName, rows):
        for returned in set(starmap(call, names)):
            check(returned, "take a name")


def truncate(model: Model, columns: int, rows: int) -> None:
    """Keep only this many of the first columns, and of the first rows."""
    rest = indices(range(rows, height(model)))
    check(model.deleteRows(len(rest), rest), "delete some rows")
    rest = indices(range(columns, width(model)))
    check(model.deleteCols(len(rest), rest), "delete some columns")
