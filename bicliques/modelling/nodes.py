"""Finding a disjunction's nodes on the axes of one array of variables."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import Nodes, show_set
from bicliques.linear.arrays import Ints
from bicliques.modelling.matching import Axes, describe
from bicliques.modelling.tables import Listing, Table, factorised


class Split(NamedTuple):
    """An array with the nodes' `axes` taken out. Each item of the `rest` has the
    number of the array's item for each node, or -1 where there is none."""

    axes: Axes
    rest: Table[list[int]]
    doubt: str | None


class _Reading(NamedTuple):
    axes: Axes
    node: Ints  # of each item
    by_label: bool


def split(array: Table[object], nodes: Nodes, along: Axes | None, busy: Axes) -> Split:
    """Nodes go by label if they can, and else by position on the last axes.

    They must run `along` those axes, if given, and along none of the `busy` ones.
    """
    last = len(array.axes) - 1
    readings = [
        reading
        for reading in _readings(array, nodes, along)
        if along in (None, reading.axes) and set(busy).isdisjoint(reading.axes)
    ]
    if not readings:
        raise _misfit(array, nodes, along)
    readings.sort(key=lambda r: (not r.by_label, last not in r.axes))
    best = readings[0]
    rivals = [r for r in readings if r.axes != best.axes or (r.node != best.node).any()]
    if best.by_label:  # which only another label, or the usual position, can rival
        rivals = [
            r for r in rivals if r.by_label or r.axes == best.axes or last in r.axes
        ]
    doubt = _doubt(array, best, rivals[0]) if rivals else None
    return Split(best.axes, _rest(array, best, len(nodes)), doubt)


def _doubt(array: Table[object], best: _Reading, rival: _Reading) -> str:
    one, other = describe(array, best.axes), describe(array, rival.axes)
    if rival.axes == best.axes:
        return (
            "the nodes are matched to the variables by label, and not by position; "
            "sort the variables by label, or pass them as a list"
        )
    if rival.by_label or not (best.by_label or len(array.axes) - 1 in best.axes):
        raise InvalidInput(
            f"the nodes fit several axes, {one} and {other}; say which with along="
        )
    return f"the nodes are read along {one}, but fit {other} too; say which with along="


def _readings(
    array: Table[object], nodes: Nodes, along: Axes | None
) -> Iterator[_Reading]:
    count = len(array.axes)
    width = len(nodes[0]) if isinstance(nodes[0], tuple) else 1
    runs = [
        tuple(range(i, i + w)) for w in {1, width} - {0} for i in range(count - w + 1)
    ]
    for axes in [along] if along else runs:
        keys, at = array.joined(axes)
        if len(keys) != len(nodes):
            continue
        labelled = all(array.axes[i].labels is not None for i in axes)
        if labelled and set(keys) == set(nodes):
            yield _Reading(axes, nodes.locate(keys)[at], True)
        numbers = [range(1, array.axes[i].size + 1) for i in axes]
        if len(axes) == 1:
            if not labelled or nodes == tuple(numbers[0]):
                yield _Reading(axes, at, False)
        elif nodes == tuple(product(*numbers)):
            places, shape = array.places()[list(axes)], list(map(len, numbers))
            yield _Reading(axes, np.ravel_multi_index(tuple(places), shape), False)


def _rest(array: Table[object], reading: _Reading, n: int) -> Table[list[int]]:
    others = [i for i in range(len(array.axes)) if i not in reading.axes]
    axes, places = tuple(array.axes[i] for i in others), array.places()[others]
    found, entry = factorised(list(map(tuple, places.T.tolist())))
    rows = np.full((len(found), n), -1)
    rows[entry, reading.node] = np.arange(len(array.items))
    if np.count_nonzero(rows >= 0) < len(array.items):
        raise InvalidInput("a label is repeated, so a node has two variables")
    if array.listed and len(others) > 1:
        listing = Listing(array.joined(others)[0], np.array(found).T)
        return Table(rows.tolist(), axes, listing)
    return Table(rows.tolist(), axes)


def _misfit(array: Table[object], nodes: Nodes, along: Axes | None) -> InvalidInput:
    found = (
        f"labels {show_set(array.keys())}" if array.labelled else f"shape {array.shape}"
    )
    where = f" along {describe(array, along)}" if along else ""
    return InvalidInput(
        f"each of the {len(nodes)} nodes {show_set(nodes)} needs a variable{where}; "
        f"these have {found}"
    )
