"""Handing a linear system to HiGHS, the embedded solver."""

import os
from typing import Any

import numpy as np

from bicliques.core.errors import FileError, InvalidInput, SolverError
from bicliques.core.files import as_path, replacing
from bicliques.core.linear import GE, LE, LinearSystem


def quiet() -> Any:
    """An empty model that prints nothing."""
    import highspy

    model = highspy.Highs()
    model.silent()
    return model


def append(model: Any, system: LinearSystem) -> None:
    """Add the columns, then the rows, which index all the model's columns.

    If HiGHS refuses any of it, the model is left as it was.
    """
    first, first_row, rows = model.getNumCol(), model.getNumRow(), system.rows
    whole = (first + np.flatnonzero(system.integer)).astype(np.int32)
    try:
        _check(model.addVars(system.width, system.lower, system.upper))
        if len(whole):
            kinds = np.ones(len(whole), np.uint8)
            _check(model.changeColsIntegrality(len(whole), whole, kinds))
        status = model.addRows(
            len(rows),
            np.where(system.senses == LE, -np.inf, system.rhs),
            np.where(system.senses == GE, np.inf, system.rhs),
            len(rows.columns),
            rows.starts[:-1].astype(np.int32),
            rows.columns.astype(np.int32),
            np.ascontiguousarray(rows.values),
        )
        _check(status)
    except BaseException:
        added = np.arange(first_row, model.getNumRow(), dtype=np.int32)
        model.deleteRows(len(added), added)
        added = np.arange(first, model.getNumCol(), dtype=np.int32)
        model.deleteCols(len(added), added)
        raise


def write(system: LinearSystem, names: list[str], path: str | os.PathLike[str]) -> None:
    """Write an .lp or .mps file."""
    suffix = as_path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InvalidInput(f"{os.fspath(path)} must end in .lp or .mps")
    append(model := quiet(), system)
    for j, name in enumerate(names):
        model.passColName(j, name)
    with replacing(path, suffix) as draft:
        if model.writeModel(str(draft)).name == "kError":
            raise FileError(f"HiGHS could not write {os.fspath(path)}")


def _check(status: Any) -> None:
    if status.name == "kError":
        raise SolverError(
            "HiGHS refused the model; it takes no coefficient of 1e15 or more"
        )
