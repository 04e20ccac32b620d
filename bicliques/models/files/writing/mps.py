"""The text of a free .mps file, for a `plain` model whose names the format can hold."""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from bicliques.linear.sparse import singles
from bicliques.models.files.record import ModelFile
from bicliques.models.files.writing.plain import joined, numeral, texts
from bicliques.models.program.names import unused


def text(found: ModelFile, comments: Sequence[str]) -> Iterator[str]:
    matrix, objective, names = found.matrix, found.objective, found.columns
    # HiGHS takes the name of a vector for that of a row or a column, if there is one.
    is_taken = {*names, *found.rows}.__contains__
    goal, side, bound = (unused(x, is_taken) for x in ("obj", "side", "bound"))
    yield "".join(f"* {comment}\n" for comment in comments)
    yield "NAME model FREE\n"  # which tells CBC that fields are not at fixed places
    if objective.maximise:
        yield "OBJSENSE\n    MAX\n* CBC ignores OBJSENSE, so give it the option -max.\n"
    yield f"ROWS\n N {goal}\n"
    kinds = np.select([matrix.least == -inf, matrix.most == inf], ["L", "G"], "E")
    yield "".join(map(" {} {}\n".format, kinds.tolist(), found.rows))
    yield "COLUMNS\n"
    yield _entries(found, goal, unused("marker", is_taken))
    yield "RHS\n"
    limits = np.where(kinds == "L", matrix.most, matrix.least).tolist()
    each = [(goal, -objective.constant), *zip(found.rows, limits, strict=True)]
    yield "".join(f" {side} {row} {numeral(limit)}\n" for row, limit in each if limit)
    yield "BOUNDS\n"
    columns = (f"{bound} {name}" for name in names)
    ends = matrix.lower.tolist(), matrix.upper.tolist(), matrix.integer.tolist()
    yield "".join(map(_bounds, columns, *ends))
    if objective.squares:
        yield "QUADOBJ\n"  # one triangle of Q, where the objective has half of x'Qx
    for (i, j), c in objective.squares.items():
        yield f" {names[j]} {names[i]} {numeral(2 * c if i == j else c)}\n"
    yield "ENDATA\n"


def _entries(found: ModelFile, goal: str, marker: str) -> str:
    """Each column begins with its cost, even one of 0, so that none is left out."""
    width, integer = len(found.columns), found.matrix.integer
    costs = singles(np.full(width, len(found.rows)), found.objective.costs)
    entries = costs.beside(found.matrix.rows.transpose(width))
    columns = np.array([f" {name} " for name in found.columns], object)[entries.rows]
    rows = np.array([*found.rows, goal], object)[entries.columns]
    values = texts(entries.values, lambda value: f" {numeral(value)}\n")
    # A run of integers lies between two markers.
    change = np.diff(integer.astype(int), prepend=0, append=0)
    opening = entries.starts[change > 0]
    columns[opening] = f" {marker} 'MARKER' 'INTORG'\n" + columns[opening]
    values[entries.starts[change < 0] - 1] += f" {marker} 'MARKER' 'INTEND'\n"
    return joined(columns, rows, values)


def _bounds(column: str, lower: float, upper: float, is_integer: bool) -> str:
    """Both of them, since readers differ in what they assume of one that is missing."""
    if is_integer and (lower, upper) == (0, 1):
        return f" BV {column}\n"
    if lower == upper:
        return f" FX {column} {numeral(lower)}\n"
    if (lower, upper) == (-inf, inf):
        return f" FR {column}\n"
    below = f" MI {column}\n" if lower == -inf else f" LO {column} {numeral(lower)}\n"
    above = f" PL {column}\n" if upper == inf else f" UP {column} {numeral(upper)}\n"
    return below + above
