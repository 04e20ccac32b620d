"""The cover that a statement gives, once every size is a number."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import sympy
from sympy.core.assumptions import check_assumptions

from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.errors import InvalidCover, InvalidInput
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array, Nodes, show
from bicliques.linear.sparse import spans
from bicliques.symbolic.evaluate import Beyond, Everywhere, at, column

_UNDEFINED = (TypeError, ValueError, ZeroDivisionError)  # as sympy reports it
Ranges = Sequence[tuple[Any, Any, Any]]


def instance(nodes: Ranges, levels: Ranges, a: Any, b: Any) -> Cover:
    table, numbers = _listed(nodes), _listed(levels)
    lists = [one.tolist() for one in table.values()]
    labels = Nodes(zip(*lists, strict=True) if nodes[1:] else lists[0])
    each = list(_points(numbers))
    sides = words.blank(len(each), len(labels))
    columns = {index: column(values) for index, values in table.items()}
    for level, row in zip(each, sides, strict=True):
        everywhere = Everywhere(columns, level)
        try:
            row += everywhere(a)
            in_b = everywhere(b)
        except (Beyond, *_UNDEFINED):
            check_limit("symbolic", sides.size, "conditions for sympy to take singly")
            row[:], in_b = (_singly(x, table, labels, level) for x in (a, b))
        if (both := row.view(bool) & in_b).any():
            node = labels[int(both.argmax())]
            message = f"node {show(node)} is on both sides of {_name(level)}"
            raise InvalidCover(message, (node, node))
        row -= in_b
    return Cover.derive("symbolic", labels, sides)


def _points(table: dict[Any, Array]) -> Iterator[dict[Any, Any]]:
    """Each row, as values for the indices. With no index there is one row."""
    rows = zip(*table.values(), strict=True) if table else [()]
    return (dict(zip(table, map(sympy.Integer, row), strict=True)) for row in rows)


def _name(level: dict[Any, Any]) -> str:
    values = ", ".join(f"{index} = {value}" for index, value in level.items())
    return f"the level {values}".rstrip()


def _listed(ranges: Ranges) -> dict[Any, Array]:
    """A column for each index, with the last varying fastest."""
    table: dict[Any, Array] = {}
    count = 1
    for index, *ends in ranges:
        moving = any(end.free_symbols for end in ends)
        runs = [_run(index, ends, point) for point in _points(table if moving else {})]
        total = sum(run[1] for run in runs) * (1 if moving else count)
        check_limit("nodes", total, f"values of {index}")
        each = np.array(runs, np.int64).reshape(-1, 2)
        starts, lengths = (each if moving else each.repeat(count, axis=0)).T
        table = {old: values.repeat(lengths) for old, values in table.items()}
        table[index], count = spans(starts, lengths), total
    return table


def _run(index: Any, ends: list[Any], point: dict[Any, Any]) -> tuple[int, int]:
    """The first value, and how many there are."""
    low = high = sympy.nan
    with suppress(*_UNDEFINED):
        low, high = (at(end, point) for end in ends)
    if low.is_Integer and (high == -sympy.oo or (high.is_Integer and high < low)):
        return 0, 0
    if not (low.is_Integer and high.is_Integer):
        raise InvalidInput(
            f"{index} runs from {low} to {high}, which must be whole numbers; "
            "use sympy.floor or sympy.ceiling"
        )
    if abs(low) >= 2**61:
        raise InvalidInput(f"{index} starts at {low}, and must start within 2^61 of 0")
    for value in (low, min(max(low, sympy.S.Zero), high), high):
        check_value(index, value)
    return int(low), int(high - low + 1)


def check_value(symbol: Any, value: Any) -> None:
    """sympy has already simplified by what the symbol was declared to be."""
    if not value.free_symbols and check_assumptions(value, symbol) is False:
        facts = symbol.assumptions0
        broken = (f for f in facts if getattr(value, f"is_{f}") != facts[f])
        fact = min(broken, key=lambda f: (not facts[f], len(f), f))
        raise InvalidInput(
            f"{symbol} cannot be {value}: it was declared with {fact}={facts[fact]}"
        )


def _singly(
    condition: Any, table: dict[Any, Array], labels: Nodes, level: dict[Any, Any]
) -> Array:
    flags = []
    for node, point in zip(labels, _points(table), strict=True):
        try:
            found = at(condition, level | point)
        except _UNDEFINED as error:
            found = error
        if found is not sympy.true and found is not sympy.false:
            raise InvalidInput(
                f"{condition} cannot be decided for node {show(node)} at "
                f"{_name(level)}: it gives {found}"
            )
        flags.append(bool(found))
    return np.array(flags, bool)
