"""Choosing among the fits of an argument, or of a disjunction's nodes."""

from collections.abc import Hashable
from contextlib import suppress
from itertools import product

import numpy as np
from attrs import Factory, define

from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import Nodes, show, show_set
from bicliques.linear.arrays import Ints
from bicliques.models.add.align import doubts, fitting
from bicliques.models.add.align.fitting import Fit
from bicliques.models.libraries.labelled import Array, Axes, Labelled


@define
class Aligner:
    """It notes the doubts that it meets, and whether `along` has `applied`."""

    along: Axes | None = None
    applied: bool = False
    doubts: list[str] = Factory(list)

    def match(self, name: str, array: Array, frame: Array, loose: bool = True) -> Ints:
        """For each item of the frame, the number of the array's, or -1. A `loose`
        array may have labels to spare, or else lack some."""
        if not array.axes:
            return np.zeros(len(frame.items), np.int64)
        along = None if array is frame else self.along
        every, in_order = tuple(range(len(frame.axes))), np.arange(len(frame.items))
        # An array that is laid out as the frame is needs no search, unless `along`
        # asks for its axes in another order.
        turned = along is not None and along != every and len(along) == len(every)
        keyed = array.listed or frame.listed
        same = array.axes == frame.axes and (not keyed or array.keys() == frame.keys())
        if same and not turned:
            self.applied |= along == every
            return in_order
        fits = [f for f in fitting.fits(array, frame, along) if _is_allowed(f, loose)]
        if directed := [fit for fit in fits if fit.axes == along]:
            self.applied = True
            return directed[0].taken
        if doubts.is_flat(array, frame):
            self.doubts += (found := doubts.of_flat(name, array, frame, fits))
            self.applied |= along == every and not found
            return in_order
        if not fits:
            raise fitting.misfit(name, array, frame)

        def rank(fit: Fit) -> list[int]:
            """Best is a fit with just the frame's labels, then one on all its axes,
            then one whose names agree, and then one that keeps the axes in order."""
            shuffled = list(fit.axes) != sorted(fit.axes)
            return [fit.lacks, fit.spares, fit.axes != every, -fit.hints, shuffled]

        best, *others = sorted(fits, key=rank)
        # Another fit matters only if it gives some entry another value. A tie is
        # refused, except that a list on a plain square array goes by position.
        rivals = [f for f in others if array.take(f.taken) != array.take(best.taken)]
        tied = [fit for fit in rivals if rank(fit) == rank(best)]
        if close := tied or [f for f in rivals if _names_favour(f, over=best)]:
            plain = loose and len(array.axes) == 1 and not frame.has_labels
            refused = bool(tied) and not plain
            self.doubts.append(doubts.of_axes(name, frame, best, close[0], refused))
        return best.taken

    def nodes(self, nodes: Nodes, array: Array, along: Axes | None, busy: Axes) -> Fit:
        """Nodes go by label if they can, and else by position on the last axes. They
        run `along` those axes, if given, and along none of the `busy` ones."""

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
        # Nodes usually run along the last axis, so a fit that uses it comes first.
        last = len(array.axes) - 1
        for some in (by_label, by_place):
            some.sort(key=lambda fit: last not in fit.axes)
        if not by_label + by_place:
            found = f"shape {array.shape}"
            found = f"labels {show_set(array.keys())}" if array.has_labels else found
            where = f" along {array.describe(along)}" if along else ""
            raise InvalidInput(
                f"each of the {len(nodes)} nodes {show_set(nodes)} needs a variable"
                f"{where}; these have {found}"
            )
        best = (by_label or by_place)[0]
        if by_label:  # which only another label, or the usual position, can rival
            by_place = [f for f in by_place if f.axes == best.axes or last in f.axes]
        for i, fit in enumerate(by_label + by_place):
            if fit.axes != best.axes or (fit.taken != best.taken).any():
                refused = i < len(by_label) if by_label else last not in best.axes
                name = "the list of nodes"
                self.doubts.append(doubts.of_axes(name, array, best, fit, refused))
                break
        return best


def _is_allowed(fit: Fit, loose: bool) -> bool:
    """Labels that are both lacking and to spare suggest a slip, such as counting
    from 1 where the variables count from 0."""
    if loose:
        return not (fit.lacks and fit.spares)
    return not (fit.lacks or fit.spares)


def _names_favour(rival: Fit, over: Fit) -> bool:
    """Do the names of the axes speak against the best fit, or more for its rival?"""
    return over.hints < 0 or rival.hints > over.hints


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


def axes_of(along: object, frame: Array) -> Axes | None:
    """The numbers of the axes that `along` gives by number or by name."""
    if along is None:
        return None
    found: list[int] = []
    count, names = len(frame.axes), [axis.name for axis in frame.axes]
    for one in along if isinstance(along, list | tuple) else [along]:
        name = getattr(one, "local_name", one)  # a Pyomo set stands for its name
        if isinstance(one, int | np.integer) and -count <= one < count:
            found.append(int(one) % count)
        elif isinstance(name, Hashable) and name is not None and name in names:
            found += [i for i in range(count) if names[i] == name]
        else:
            named = [show(name) for name in names if name is not None]
            choices = ", ".join([*map(str, range(count)), *named]) or "none"
            raise InvalidInput(
                f"along={one!r} is no axis; the variables have {choices}"
            )
    if not found or len(set(found)) < len(found):
        raise InvalidInput(f"along={along!r} must give one or more different axes")
    return tuple(found)
