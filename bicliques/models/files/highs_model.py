"""From a file's record to a highspy model, and from such a model to a file."""

import gzip
import os
import re
import warnings
from typing import Any

import numpy as np

from bicliques.core import highs
from bicliques.core.errors import ScaleWarning
from bicliques.core.files import as_path, replacing
from bicliques.linear.sparse import Sparse
from bicliques.models.files.lp_tokens import heading_of
from bicliques.models.files.record import ModelFile
from bicliques.models.files.text import format_of
from bicliques.models.program.names import distinct_names

_NOT_IN_LP = re.compile(r"""[^A-Za-z0-9!"#$%&(),.;?@_{}~]|^(?=[0-9.;]|(?i:inf|nan))""")
_INTEGER, _SEMI_CONTINUOUS, _SEMI_INTEGER = 1, 2, 3  # as HiGHS numbers the kinds


def loaded(found: ModelFile) -> Any:
    """All but its sets, indicators and curves."""
    import highspy

    lp, matrix, objective = highspy.HighsLp(), found.matrix, found.objective
    rows = matrix.rows
    if (is_tiny := abs(rows.values) <= highs.DROPPED).any():
        first = found.columns[rows.columns[is_tiny.argmax()]]
        warnings.warn(
            f"HiGHS drops tiny coefficients: {is_tiny.sum()} are 1e-9 or less, such as "
            f"one of {first}",
            ScaleWarning,
            stacklevel=4,
        )
    lp.num_col_, lp.num_row_ = len(found.columns), len(rows)
    lp.col_cost_, lp.offset_ = objective.costs, objective.constant
    lp.sense_ = highspy.ObjSense(-1 if objective.maximise else 1)
    lp.col_lower_, lp.col_upper_ = matrix.lower, matrix.upper
    lp.row_lower_, lp.row_upper_ = matrix.least, matrix.most
    lp.col_names_, lp.row_names_ = found.columns, distinct_names(found.rows, "R")
    highs.check(
        (model := highs.quiet()).passModel(_with_entries(lp, rows)), "take the model"
    )
    if (kinds := matrix.integer + _SEMI_CONTINUOUS * found.semi).any():
        every = np.arange(len(kinds), dtype=np.int32)
        done = model.changeColsIntegrality(len(kinds), every, kinds.astype(np.uint8))
        highs.check(done, "take the integers")
    if objective.squares:
        _pass_squares(model, objective.squares)
    return model


def _with_entries(lp: Any, rows: Sparse) -> Any:
    columns, table = rows.transpose(lp.num_col_), lp.a_matrix_
    table.num_col_, table.num_row_ = lp.num_col_, lp.num_row_
    table.start_, table.index_ = columns.starts.tolist(), columns.columns.tolist()
    table.value_ = columns.values.tolist()
    return lp


def _pass_squares(model: Any, squares: dict[tuple[int, int], float]) -> None:
    """HiGHS adds half of x'Qx, and takes the lower triangle of Q by columns."""
    (later, earlier), width = np.array(list(squares)).T, model.getNumCol()
    values = np.array(list(squares.values())) * np.where(later == earlier, 2, 1)
    q = Sparse.of_entries(width, earlier, later, values).merged()
    starts, rows = q.starts.astype(np.int32), q.columns.astype(np.int32)
    done = model.passHessian(width, len(rows), 1, starts, rows, q.values)
    highs.check(done, "take the quadratic objective")


def write(model: Any, path: str | os.PathLike[str]) -> None:
    """HiGHS writes it, from a copy that has nothing which other solvers misread."""
    suffix = format_of(path)
    highs.check((copy := highs.quiet()).passModel(model.getModel()), "copy the model")
    lp = copy.getLp()
    columns, rows = (
        _padded(lp.col_names_, lp.num_col_),
        _padded(lp.row_names_, lp.num_row_),
    )
    if suffix == ".lp":
        columns, rows = _lp_names(columns + _constant_as_column(copy), rows)
    else:
        extra = _integers_apart(copy)
        columns, rows = columns + extra, rows + extra
    highs.name(
        copy,
        enumerate(distinct_names(columns, "C")),
        enumerate(distinct_names(rows, "R")),
    )
    with replacing(path, suffix) as draft:
        highs.write_model(copy, draft)
        if as_path(path).suffix.lower() == ".gz":
            draft.write_bytes(gzip.compress(draft.read_bytes(), 6, mtime=0))


def _padded(names: list[str], count: int) -> list[str]:
    return names + [""] * (count - len(names))


def _constant_as_column(model: Any) -> list[str]:
    """Gurobi would take the objective's constant for a variable's name."""
    if not (constant := model.getObjectiveOffset()[1]):
        return []
    highs.check(model.addCol(constant, 1, 1, 0, [], []), "add a column")
    model.changeObjectiveOffset(0)
    return ["Constant"]


def _integers_apart(model: Any) -> list[str]:
    """Solvers share no way to write a semi-integer in MPS. So each is semi-continuous,
    and equal to a new integer."""
    lp, names = model.getLp(), []
    upper = lp.col_upper_
    for j, kind in enumerate(lp.integrality_):
        if int(kind) == _SEMI_INTEGER:
            new = model.getNumCol()
            highs.check(model.addVar(0, upper[j]), "add a column")
            highs.check(model.addRow(0, 0, 2, [j, new], [1, -1]), "add a row")
            kinds = np.array([_SEMI_CONTINUOUS, _INTEGER], np.uint8)
            model.changeColsIntegrality(2, np.array([j, new], np.int32), kinds)
            names.append(f"bicliques_integer{j}")
    return names


def _lp_names(*given: list[str]) -> list[list[str]]:
    """For one name that the format forbids, HiGHS would replace them all."""
    found, changes = [], []
    for names in given:
        plain = list(map(_lp_name, names))
        # A name that was right keeps its claim on that name.
        order = sorted(range(len(names)), key=lambda i: plain[i] != names[i])
        for i, name in zip(
            order, distinct_names([plain[i] for i in order], "R"), strict=True
        ):
            plain[i] = name if names[i] else ""
        changes += [
            (a, b) for a, b in zip(names, plain, strict=True) if _lp_name(a) != a
        ]
        found.append(plain)
    if changes:
        warnings.warn(
            f"an .lp file cannot hold {len(changes)} of the names, and has "
            f"{changes[-1][0]} as {changes[-1][1]}; an .mps file keeps them",
            stacklevel=4,
        )
    return found


def _lp_name(name: str) -> str:
    if highs.is_keyword(name) or heading_of(name):
        name += "_"
    return _NOT_IN_LP.sub("_", name.replace("[", "(").replace("]", ")"))
