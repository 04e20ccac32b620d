"""The text of an .lp file, for a `plain` model whose names the format can hold."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf

import numpy as np

from bicliques.linear.arrays import Flags
from bicliques.linear.model import LinearModel
from bicliques.linear.names import unused
from bicliques.linear.sparse import Sparse, singles, spans
from bicliques.writing.numerals import joined, numeral, numerals

_LINE = 250  # characters, which a line passes only for a long name
_NUMBER = 28  # characters at the most, with its sign and its blanks
_SIGNS = np.array([[" + ", " - "], ["\n  + ", "\n  - "]], object)


def text(model: LinearModel, comments: Sequence[str]) -> Iterator[str]:
    matrix, objective, names = model.matrix, model.objective, model.columns
    yield "".join(f"\\ {comment}\n" for comment in comments)
    yield "Maximize" if objective.maximise else "Minimize"
    # Every column is named here, so that each reader has them all, and in this order.
    costs = Sparse.of([len(names)], np.arange(len(names)), objective.costs)
    goal = unused("obj", set(model.rows).__contains__)
    yield _sums(costs, names, [goal], [_squares(objective.squares, names)])
    yield "\nSubject To"
    limits = list(map(_limit, matrix.least.tolist(), matrix.most.tolist()))
    yield _sums(matrix.rows, names, model.rows, limits)
    yield "\nBounds"
    yield "".join(map(_bounds, names, matrix.lower.tolist(), matrix.upper.tolist()))
    is_binary = matrix.integer & (matrix.lower == 0) & (matrix.upper == 1)
    yield _listed("Binaries", names, is_binary)
    yield _listed("Generals", names, matrix.integer & ~is_binary)
    yield "\nEnd\n"


def _sums(
    rows: Sparse, names: Sequence[str], labels: Sequence[str], tails: Sequence[str]
) -> str:
    """For each row its label, its terms and its tail, on as many lines as they need."""
    is_empty = rows.lengths == 0  # and then it gets a term, since readers expect one
    rows = rows.beside(singles(np.zeros(len(rows), int), 0.0).where(is_empty))
    per_line = max(1, _LINE // (_NUMBER + max(map(len, names))))
    place = spans(np.zeros(len(rows), int), rows.lengths)  # of each term in its row
    firsts, lasts = rows.starts[:-1], rows.starts[1:] - 1
    is_on_new_line = (place > 0) & (place % per_line == 0)
    signs = _SIGNS[is_on_new_line.astype(int), (rows.values < 0).astype(int)]
    signs[firsts] = (
        np.array([f"\n {label}:" for label in labels], object) + signs[firsts]
    )
    columns = np.array(names, object)[rows.columns]
    columns[lasts] += np.array(tails, object)
    return joined(signs, numerals(abs(rows.values), " "), columns)


def _limit(least: float, most: float) -> str:
    if least == -inf:
        return f" <= {numeral(most)}"
    return f" {'=' if least == most else '>='} {numeral(least)}"


def _bounds(name: str, lower: float, upper: float) -> str:
    if upper < inf:
        return f"\n {numeral(lower)} <= {name} <= {numeral(upper)}"
    return f"\n {name} free" if lower == -inf else f"\n {name} >= {numeral(lower)}"


def _listed(heading: str, names: Sequence[str], flags: Flags) -> str:
    some = [names[j] for j in np.flatnonzero(flags).tolist()]
    return "\n ".join([f"\n{heading}", *some]) if some else ""


def _squares(squares: Mapping[tuple[int, int], float], names: Sequence[str]) -> str:
    if not squares:
        return ""
    terms = (
        f"\n  {'-' if c < 0 else '+'} {numeral(abs(2 * c))} {names[j]}"
        + ("^2" if i == j else f" * {names[i]}")
        for (i, j), c in squares.items()
    )
    return f"\n  + [{''.join(terms)} ] / 2"
