"""Where a bare disjunction's nodes are in one array of variables."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import product

import numpy as np

from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import InvalidInput
from bicliques.core.families import Subsets
from bicliques.core.nodes import Nodes, show_set
from bicliques.models.add.align import fitting
from bicliques.models.add.align.fitting import Fit
from bicliques.models.libraries.labelled import Array, Axes, Labelled


def fit_of_nodes(
    things: Sequence[object], nodes: Nodes, array: Array, along: Axes | None, busy: Axes
) -> Fit:
    """Nodes go by label if they can, and else by position. They run `along` those
    axes, if given, and along none of the `busy` ones."""

    def fits(named: Array) -> list[Fit]:
        return [
            fit
            for fit in fitting.fits(named, array, along)
            if not (fit.lacks or fit.spares) and set(busy).isdisjoint(fit.axes)
            if (fit.axes == along if along else set(np.diff(fit.axes)) <= {1})
        ]

    def is_labelled(fit: Fit) -> bool:
        return all(array.axes[i].labels is not None for i in fit.axes)

    by_label, shape = [], _numbered(nodes)
    with suppress(InvalidInput):  # labels that repeat are not the nodes
        by_label = list(filter(is_labelled, fits(Labelled.keyed(nodes, nodes))))
    by_place = [  # on labelled variables, only numbered nodes have a place
        fit
        for sizes in dict.fromkeys([(len(nodes),), shape or (len(nodes),)])
        for fit in fits(Labelled.shaped(nodes, sizes))
        if tuple(array.shape[i] for i in fit.axes) == sizes
        if sizes == shape or not is_labelled(fit)
    ]
    if not by_label + by_place:
        found = f"shape {array.shape}"
        found = f"labels {show_set(array.keys())}" if array.has_labels else found
        where = f" along {array.describe(along)}" if along else ""
        raise InvalidInput(
            f"each of the {len(nodes)} nodes {show_set(nodes)} needs a variable"
            f"{where}; these have {found}"
        )
    if by_label:  # which only another label, or the usual last axis, can rival
        axes, last = by_label[0].axes, len(array.axes) - 1
        by_place = [fit for fit in by_place if fit.axes == axes or last in fit.axes]
    best, *rivals = by_label + by_place
    for rival in rivals:
        if rival.axes != best.axes:
            raise fitting.several_axes("the list of nodes", array, best, rival)
        differs = (rival.taken != best.taken).any()
        if differs and not all(_means_the_same(x, best, rival) for x in set(things)):
            raise InvalidInput(
                "the nodes match the variables by label in one way, and by position in "
                "another; sort the variables by label, or pass a list in your order"
            )
    return best


def _means_the_same(thing: object, one: Fit, other: Fit) -> bool:
    """Do two orders of the nodes let the same variables be nonzero together?"""
    if not isinstance(thing, Disjunction):
        return False
    if isinstance(thing.family, Subsets):
        return True
    moved = dict(zip(one.taken.tolist(), other.taken.tolist(), strict=True))
    sets = set(map(frozenset, thing.family.listed().lists()))
    return {frozenset(moved.get(v, v) for v in some) for some in sets} == sets


def _numbered(nodes: Nodes) -> tuple[int, ...]:
    """The shape of nodes that are 1..n, or all the tuples of such; or nothing."""
    if nodes == tuple(range(1, len(nodes) + 1)):
        return (len(nodes),)
    last = nodes[-1]
    if type(last) is tuple and all(type(m) is int and m <= len(nodes) for m in last):
        grid = product(*(range(1, m + 1) for m in last))
        if last[1:] and all(v == next(grid, None) for v in nodes):
            return last
    return ()
