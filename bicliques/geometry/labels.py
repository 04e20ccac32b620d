"""The labels of pandas and xarray tables, which are heeded if they are numbers."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from bicliques.core.errors import AmbiguityWarning, InvalidInput
from bicliques.core.nodes import Array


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
    """Values go with the `inputs`, which are these `numbers`, by position."""
    ours, theirs = ((indexes_of(x) or [None])[0] for x in (values, inputs))
    if ours is None:
        return
    own, wanted = ours.tolist(), (numbers if theirs is None else theirs).tolist()
    if numbers.ndim > 1 and theirs is None:
        return
    if own != wanted and set(own) == set(wanted):
        doubt = f"{name} has the labels of the inputs in another order"
        if theirs is not None:
            raise InvalidInput(f"{doubt}; reindex it, or pass its .to_numpy()")
        if own != list(range(len(own))):
            doubt += ", but is read by position; reindex it, or pass its .to_numpy()"
            warnings.warn(doubt, AmbiguityWarning, stacklevel=3)
