"""The text of an .mps file, for a `plain` model whose names the format can hold.

The format is free. But some readers guess that from each line, so a field begins at its
fixed place unless a longer one comes before it.
"""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from bicliques.linear.model import LinearModel
from bicliques.linear.names import unused
from bicliques.linear.sparse import singles
from bicliques.writing.numerals import joined, numeral, numerals


def text(model: LinearModel, comments: Sequence[str]) -> Iterator[str]:
    matrix, objective = model.matrix, model.objective
    # HiGHS takes the name of a vector for that of a row or a column, if there is one.
    is_taken = {*model.columns, *model.rows}.__contains__
    goal, side, bound = (unused(x, is_taken) for x in ("obj", "side", "bound"))
    columns, rows = (list(map(_field, x)) for x in (model.columns, [*model.rows, goal]))
    yield "".join(f"* {comment}\n" for comment in comments)
    yield "NAME          model FREE\n"  # which CBC must be told
    if objective.maximise:
        yield "* CBC ignores OBJSENSE, so give it the option -max.\nOBJSENSE\n    MAX\n"
    yield f"ROWS\n N  {goal}\n"
    kinds = np.select([matrix.least == -inf, matrix.most == inf], ["L", "G"], "E")
    yield "".join(map(" {}  {}\n".format, kinds.tolist(), model.rows))
    yield "COLUMNS\n"
    yield _entries(model, columns, rows, _field(unused("marker", is_taken)))
    yield "RHS\n"
    limits = np.where(kinds == "L", matrix.most, matrix.least).tolist()
    each = zip(rows, [*limits, -objective.constant], strict=True)
    yield "".join(f"    {_field(side)}{row}{numeral(x)}\n" for row, x in each if x)
    yield "BOUNDS\n"
    ends = matrix.lower.tolist(), matrix.upper.tolist(), matrix.integer.tolist()
    yield "".join(map(_bounds, map(_field(bound).__add__, columns), *ends))
    if objective.squares:
        yield "QUADOBJ\n"  # one triangle of Q, where the objective has half of x'Qx
    for (i, j), c in objective.squares.items():
        yield f"    {columns[j]}{columns[i]}{numeral(2 * c if i == j else c)}\n"
    yield "ENDATA\n"


def _field(name: str) -> str:
    return f"{name:8}  "


def _entries(
    model: LinearModel, columns: list[str], rows: list[str], marker: str
) -> str:
    """Each column begins with its cost, even one of 0, so that none is left out. The
    last of the `rows` is the objective."""
    width, integer = len(columns), model.matrix.integer
    costs = singles(np.full(width, len(rows) - 1), model.objective.costs)
    entries = costs.beside(model.matrix.rows.transpose(width))
    firsts = np.array([f"    {name}" for name in columns], object)[entries.rows]
    values = numerals(entries.values, "\n")
    # A run of integers lies between two markers.
    line = f"    {marker}'MARKER'                 "
    change = np.diff(integer.astype(int), prepend=0, append=0)
    opening, closing = entries.starts[change > 0], entries.starts[change < 0] - 1
    firsts[opening] = f"{line}'INTORG'\n" + firsts[opening]
    values[closing] += f"{line}'INTEND'\n"
    return joined(firsts, np.array(rows, object)[entries.columns], values)


def _bounds(fields: str, lower: float, upper: float, is_integer: bool) -> str:
    """Both of them, since readers differ in what they assume of one that is missing."""
    if is_integer and (lower, upper) == (0, 1):
        return f" BV {fields}\n"
    if lower == upper:
        return f" FX {fields}{numeral(lower)}\n"
    if (lower, upper) == (-inf, inf):
        return f" FR {fields}\n"
    below = f" MI {fields}\n" if lower == -inf else f" LO {fields}{numeral(lower)}\n"
    above = f" PL {fields}\n" if upper == inf else f" UP {fields}{numeral(upper)}\n"
    return below + above
