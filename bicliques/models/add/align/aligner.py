"""Choosing among the fits of an argument."""

from collections.abc import Hashable

import numpy as np
from attrs import Factory, define

from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import show
from bicliques.linear.arrays import Ints
from bicliques.models.add.align import fitting
from bicliques.models.add.align.fitting import Fit
from bicliques.models.libraries.labelled import Array, Axes, Axis


@define
class Aligner:
    """It lays arrays on one frame. It notes whether `along` has `applied`, and which
    axes it has `laid` on those of the frame."""

    along: Axes | None = None
    applied: bool = False
    laid: dict[Axes, list[Axis]] = Factory(dict)

    def match(self, name: str, array: Array, frame: Array, loose: bool = True) -> Ints:
        """For each item of the frame, the number of the array's, or -1. A `loose`
        array may have labels to spare, or else lack some."""
        if not array.axes:
            return np.zeros(len(frame.items), np.int64)
        fit = self._fit(name, array, frame, loose)
        if len(fit.axes) == len(array.axes):
            for axis, i in zip(array.axes, fit.axes, strict=True):
                self._lay(name, axis, frame.axes[i], (i,))
        if (array.listed or frame.listed) and len(array.items) == len(frame.items):
            self._lay(name, _as_one_axis(array), _as_one_axis(frame), fit.axes)
        return fit.taken

    def _fit(self, name: str, array: Array, frame: Array, loose: bool) -> Fit:
        along = None if array is frame else self.along
        every = tuple(range(len(frame.axes)))
        in_order = Fit(every, np.arange(len(frame.items)))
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
            return directed[0]
        if _is_flat(array, frame):
            agreed = any(np.array_equal(f.taken, in_order.taken) for f in fits)
            if not agreed and 1 not in (len(array.axes), len(frame.axes)):
                raise InvalidInput(
                    f"{name} may be read item by item or axis by axis; put its keys "
                    "in the order of the variables, or give its axes with along="
                )
            self.applied |= along == every
            return in_order
        if not fits:
            raise fitting.misfit(name, array, frame)

        def rank(fit: Fit) -> list[int]:
            """Best is a fit with just the frame's labels, then one on all its axes,
            then one whose names agree, and then one that keeps the axes in order."""
            shuffled = list(fit.axes) != sorted(fit.axes)
            return [fit.lacks, fit.spares, fit.axes != every, -fit.hints, shuffled]

        best, *others = sorted(fits, key=rank)
        for rival in others:
            is_close = rank(rival) == rank(best) or _names_favour(rival, over=best)
            if is_close and array.take(rival.taken) != array.take(best.taken):
                raise fitting.several_axes(name, frame, best, rival)
        return best

    def _lay(self, name: str, axis: Axis, under: Axis, where: Axes) -> None:
        """An axis with no labels goes by position. That has two meanings if the others
        there have the same labels in different orders. Positions count as labels."""
        together = self.laid.setdefault(where, [])
        together += [under, axis]
        if all(one.labels is not None for one in together):
            return
        orders = {tuple(one.keys) for one in together}
        if len(set(map(frozenset, orders))) < len(orders):
            raise InvalidInput(
                f"{name} lines up by position in one way, and by label in another; "
                "put all the arguments in one order, or give labels to all or to none"
            )


def _is_flat(array: Array, frame: Array) -> bool:
    """Is one of the two just a run of items, as many as the other has? They then go
    together in order."""
    flat = any(len(one.axes) == 1 or one.listed for one in (array, frame))
    matched = (array.names and frame.names) or (array.has_labels and frame.has_labels)
    return flat and len(array.items) == len(frame.items) and not matched


def _as_one_axis(array: Array) -> Axis:
    return Axis.of(array.keys()) if array.has_labels else Axis(len(array.items))


def _is_allowed(fit: Fit, loose: bool) -> bool:
    """Labels that are both lacking and to spare suggest a slip, such as counting
    from 1 where the variables count from 0."""
    if loose:
        return not (fit.lacks and fit.spares)
    return not (fit.lacks or fit.spares)


def _names_favour(rival: Fit, over: Fit) -> bool:
    """Do the names of the axes speak against the best fit, or more for its rival?"""
    return over.hints < 0 or rival.hints > over.hints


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
