"""Arrays of variables or of functions, and lining them up with one another."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import product
from math import isfinite
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.nodes import Nodes, show_set


class Table(NamedTuple):
    """Items in row-major order; None is a masked one. A scalar has the shape ()."""

    items: list[Any]
    shape: tuple[int, ...] = ()
    labels: list[Any] | None = None
    dims: tuple[Any, ...] | None = None  # the names of the labels' entries

    @staticmethod
    def on_axes(items: list[Any], axes: dict[Any, list[Any]]) -> "Table":
        """From the labels along each named dimension."""
        shape = tuple(map(len, axes.values()))
        return Table(items, shape, _tuples(list(axes.values())), tuple(axes))

    @property
    def keys(self) -> list[Any]:
        """The labels, or else the positions."""
        if self.labels is not None:
            return self.labels
        return _tuples([range(size) for size in self.shape])

    def along(self) -> list[list[Any]]:
        """For each axis, each item's label on it."""
        keys = self.keys
        width = len(self.dims or self.shape)
        if self.dims is None and keys and all(type(key) is tuple for key in keys):
            width = min(map(len, keys))
        return [[key[i] for key in keys] for i in range(width)] if width > 1 else [keys]


def _tuples(axes: Sequence[Sequence[Any]]) -> list[Any]:
    return list(axes[0]) if len(axes) == 1 else list(product(*axes))


def gather(what: str, value: Any, unpack: Callable[[Any], Table | None]) -> Table:
    """Flatten nested lists, arrays, dicts and Series of what `unpack` knows."""
    if (table := unpack(value)) is not None:
        return table
    labels, dims = None, None
    if isinstance(value, Mapping) or hasattr(value, "iloc"):
        if hasattr(value, "columns"):
            value = value.stack()
        names = getattr(getattr(value, "index", None), "names", [None])
        dims = tuple(names) if None not in names else None
        labels = list(Nodes.of([key for key, _ in value.items()]))
        value = [item for _, item in value.items()]
    elif isinstance(value, np.ndarray):
        flat = gather(what, value.ravel().tolist(), unpack)
        return Table(flat.items, value.shape + flat.shape[1:])
    elif not isinstance(value, Iterable) or isinstance(value, str | set | frozenset):
        raise WrongType(f"{what}, not {value!r:.80}")
    parts = [unpack(item) or gather(what, item, unpack) for item in value]
    items = [item for part in parts for item in part.items]
    if not any(part.shape for part in parts):
        return Table(items, (len(items),), labels, dims)
    if labels is None and all(
        p.labels is None and p.shape == parts[0].shape for p in parts
    ):
        return Table(items, (len(parts), *parts[0].shape))
    outer = range(len(parts)) if labels is None else labels
    keys = [
        (label, *(key if type(key) is tuple else (key,)))
        for label, part in zip(outer, parts, strict=True)
        for key in part.keys
    ]
    return Table(items, (len(items),), keys)


def constant(value: Any) -> Table | None:
    """A plain number, where a variable could be."""
    if not isinstance(value, Real | Decimal | np.bool_):
        return None
    if not isfinite(value):
        raise InvalidInput(f"a variable is given as {value}, not a finite number")
    return Table([float(value)])


def aligned(what: str, table: Table, lead: Table, repeat: bool) -> list[Any]:
    """An item of `table` for each item of `lead`: by label if both have labels, and
    else by position. With `repeat`, one item may serve along a whole axis."""
    if table is lead:
        return table.items
    if not table.shape and (repeat or not lead.shape or type(table.items[0]) is float):
        return table.items * len(lead.items)
    if table.labels is not None and lead.labels is not None and lead.shape:
        keys = _by_label(what, table, lead, repeat)
        return list(map(dict(zip(table.labels, table.items, strict=True)).get, keys))
    flat = 1 in (len(table.shape), len(lead.shape))
    if table.shape == lead.shape or (flat and len(table.items) == len(lead.items)):
        return table.items
    if repeat and len(table.shape) == 1:
        axes = [keys for keys in lead.along() if len(set(keys)) == len(table.items)]
        if len(axes) == 1 or (axes and lead.labels is None):
            item = dict(zip(dict.fromkeys(axes[0]), table.items, strict=True))
            return [item[key] for key in axes[0]]
        if axes:
            raise InvalidInput(f"{what} fits several axes; give it labels")
    raise InvalidInput(
        f"{what} has shape {table.shape}, but the variables have shape {lead.shape}"
    )


def _by_label(what: str, table: Table, lead: Table, repeat: bool) -> list[Any]:
    """For each item of `lead`, its label in `table`."""
    have, options = set(table.keys), [lead.keys]
    if table.dims and lead.dims:
        if not set(table.dims) <= set(lead.dims):
            raise InvalidInput(
                f"{what} has the dimensions {table.dims}, and the variables {lead.dims}"
            )
        axes = [lead.along()[lead.dims.index(dim)] for dim in table.dims]
        options = [axes[0] if len(axes) == 1 else list(zip(*axes, strict=True))]
    elif repeat and len(lead.along()) > 1:
        options += lead.along()
    fits = [keys for keys in options if have == set(keys)]
    fits = fits or [keys for keys in options if repeat and have >= set(keys)]
    if len(fits) > 1:
        raise InvalidInput(f"the labels of {what} fit several axes; give whole labels")
    if not fits:
        odd = min((set(keys) ^ have for keys in options), key=len)
        raise InvalidInput(
            f"the labels of {what} and of the variables differ in {show_set(odd)}"
        )
    return fits[0]


def by_node(table: Table, nodes: Nodes) -> list[Table]:
    """Split one array of variables into a table for each node."""
    n, keys = len(nodes), table.keys
    numbered = nodes == tuple(range(1, n + 1))
    axes = table.along()
    if table.labels is not None and set(keys) == set(nodes):
        return [Table([table.items[i]]) for i in Nodes(keys).locate(nodes)]
    if len(table.items) == n:
        on_grid = list(nodes) == _tuples([range(1, len(set(a)) + 1) for a in axes])
        if on_grid or (len(axes) == 1 and table.labels is None):
            return [Table([item]) for item in table.items]
    if len(axes) > 1:
        fits = [i for i, axis in enumerate(axes) if set(axis) == set(nodes)]
        last = len(axes) - 1
        if table.labels is None or not fits:
            fits = [last] * (
                len(set(axes[last])) == n and (numbered or not table.labels)
            )
        if len(fits) == 1:
            return _split(table, axes, fits[0], nodes)
    found = (
        f"shape {table.shape}" if table.labels is None else f"labels {show_set(keys)}"
    )
    raise InvalidInput(
        f"each of the {n} nodes {show_set(nodes)} needs a variable; these have {found}"
    )


def _split(table: Table, axes: list[list[Any]], axis: int, nodes: Nodes) -> list[Table]:
    rest = [keys for i, keys in enumerate(axes) if i != axis]
    labels = rest[0] if len(rest) == 1 else list(zip(*rest, strict=True))
    found: dict[Any, dict[Any, Any]] = {}
    for node, label, item in zip(axes[axis], labels, table.items, strict=True):
        found.setdefault(node, {})[label] = item
    named = table.labels is not None and set(found) == set(nodes)
    columns = [found[node] for node in nodes] if named else list(found.values())
    if table.labels is None:
        return [Table(list(column.values()), table.shape[:-1]) for column in columns]
    dims = table.dims and table.dims[:axis] + table.dims[axis + 1 :]
    return [Table(list(c.values()), (len(c),), list(c), dims) for c in columns]
