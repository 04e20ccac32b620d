"""The labels of pandas and xarray tables, which are heeded if they are numbers."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import Array
from bicliques.geometry.headers import check_not_renamed


def indexes_of(table: Any) -> list[Any] | None:
    """The pandas index of each axis, or None where it has none."""
    if hasattr(type(table), "iloc"):
        return list(table.axes)
    if hasattr(type(table), "get_index"):
        return [table.indexes.get(dim) for dim in table.dims]
    return None


def _number(label: Any) -> Any:
    """Text, as from a file, is read."""
    try:
        return float(label) if isinstance(label, str) else label
    except ValueError:
        return label


def axes_of(table: Any, indexes: Sequence[Any]) -> list[list[Any]]:
    """The labels of a table that has no other axes."""
    for i, index in enumerate(indexes):
        if index is None:
            raise InvalidInput(f"the dimension {table.dims[i]!r} has no coordinates")
        check_not_renamed(index, indexes)
        for label in map(_number, index):
            if isinstance(label, str | tuple):
                raise InvalidInput(
                    f"the label {label!r} is no number; each axis needs an index of "
                    "numbers"
                )
    return [list(map(_number, index.tolist())) for index in indexes]


def heeded(axes: Sequence[Array], values: Any) -> tuple[list[Array], Any]:
    """The axes and the values, sorted where they share labels that are out of order.
    Values that have the axes' numbers for labels, in other places, are refused."""
    given, indexes = list(axes), indexes_of(values) or []
    labels = [[] if x is None else list(map(_number, x.tolist())) for x in indexes]
    if labels and hasattr(values, "iloc") and values.isna().to_numpy().any():
        values = values.astype(float)  # pandas has several kinds of missing value
    for i, (axis, own) in enumerate(zip(axes, labels, strict=False)):
        numbers = axis.tolist()
        if numbers == own:
            check_not_renamed(indexes[i], indexes)
            steps = np.diff(axis.astype(float))
            if (steps > 0).any() and (steps < 0).any() and len(set(own)) == len(own):
                order = np.argsort(axis)
                given[i], values = axis[order], np.asarray(values).take(order, axis=i)
        elif set(numbers) == set(own):
            raise InvalidInput(f"values has the labels of axes[{i}] in another order")
        elif any(set(numbers) == set(x) and x != [*range(len(x))] for x in labels):
            raise InvalidInput(
                f"values has the labels of axes[{i}] on another axis; transpose it"
            )
    return given, values


def check_rows(name: str, values: Any, inputs: Any, numbers: Array) -> None:
    """Values go with the `inputs`, which are these `numbers`, by position. So their
    labels must not ask for another order."""
    own = _row_labels(values)
    if not own or own == (theirs := _row_labels(inputs)):
        return
    orders = [theirs]
    if numbers.ndim == 1:
        orders.append(numbers.tolist())
        if own == orders[-1] and (indexes := indexes_of(values)):
            check_not_renamed(indexes[0], indexes)
    for order in orders:
        # A tariff has one value fewer than limits, and either end may be its label.
        for wanted in order[: len(own)], order[-len(own) :]:
            if own != wanted and set(own) == set(wanted):
                raise InvalidInput(
                    f"{name} has the labels of the inputs in another order, "
                    f"{own!s:.60} and not {wanted!s:.60}; reindex it, or pass a list "
                    "to go by position"
                )


def _row_labels(values: Any) -> list[Any]:
    """Those of a table's first axis, or of a Pyomo `Param`; or none."""
    if hasattr(values, "sparse_keys"):
        return list(values.index_set())
    index = (indexes_of(values) or [None])[0]
    return [] if index is None else list(map(_number, index.tolist()))
