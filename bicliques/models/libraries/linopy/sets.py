"""linopy, where a set is a mark on an array of variables. A column is a label."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import linopy
import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.linear.arrays import Flags, Floats
from bicliques.linear.model import Matrix, ends
from bicliques.linear.sparse import Sparse
from bicliques.models.libraries.adapter import SetReader
from bicliques.models.libraries.linopy.adapter import Linopy, declared
from bicliques.models.program.program import Program
from bicliques.models.program.sets import BoundsOf, Indicator, ModelPart, OrderedSet


def _sets(array: Any) -> Iterator[OrderedSet]:
    """In the order that linopy gives a solver, which leaves out masked members."""
    k, dim = int(array.attrs["sos_type"]), array.attrs["sos_dim"]
    labels, coords = array.labels.transpose(..., dim), array.coords[dim].values
    weights = np.arange(len(coords))
    if not hasattr(linopy.common, "sos_weights") and coords.dtype.kind in "iuf":
        weights = coords  # as releases before 0.10 have it
    table = labels.values.reshape(-1, len(coords))[
        :, np.argsort(weights, kind="stable")
    ]
    keys = product(*(map(str, labels.coords[d].values) for d in labels.dims[:-1]))
    for key, row in zip(keys, table.astype(int), strict=True):
        if len(members := row[row >= 0]):
            yield OrderedSet(
                array.name + (f"[{', '.join(key)}]" if key else ""), k, members
            )


def _is_indicator(rows: Any) -> bool:
    return bool(getattr(rows, "is_indicator", False))


def _flat(array: Any, like: Any) -> Any:
    return array.broadcast_like(like).transpose(*like.dims).values.ravel()


def _rows(rows: Any) -> tuple[Sparse, Floats, Floats, Flags]:
    """Those of one array that are not masked, their two ends, and which they are."""
    like = rows.labels
    sign, rhs = _flat(rows.sign, like), _flat(rows.rhs, like)
    columns, values = (
        x.broadcast_like(rows.vars)
        .transpose(*like.dims, ...)
        .values.reshape(like.size, rows.nterm)
        for x in (rows.vars, rows.coeffs)
    )
    there = (like.values.ravel() >= 0) & ~np.isnan(rhs)
    real = (columns >= 0) & (values != 0) & ~np.isnan(values) & there[:, None]
    return (
        Sparse.of(real.sum(axis=1)[there], columns[real], values[real]),
        ends(np.where(sign == "<=", -np.inf, rhs)[there]),
        ends(np.where(sign == ">=", np.inf, rhs)[there]),
        there,
    )


def _indicators(name: str, array: Any) -> Iterator[Indicator]:
    rows, least, most, there = _rows(array)
    rows = rows.merged()
    switches, values = (
        _flat(array.data[x], array.labels)[there].astype(int).tolist()
        for x in ("binary_var", "binary_val")
    )
    for i, (switch, value) in enumerate(zip(switches, values, strict=True)):
        if switch < 0:
            raise InvalidInput(f"the indicator {name} has a row whose binary is masked")
        yield Indicator(name, switch, value, rows.terms(i), least[i], most[i])


def _matrix(adapter: Linopy) -> Matrix:
    model = adapter.model
    width = max(array.range[1] for _, array in model.variables.items())
    lower, upper, integer = np.zeros(width), np.zeros(width), np.zeros(width, bool)
    for _, array in model.variables.items():
        labels = array.labels.values.ravel()
        there, kept = labels[labels >= 0], labels >= 0
        least, most, integer[there] = declared(array, lasting=True)
        most = np.where(np.isinf(most), array.attrs.get("big_m_upper", np.inf), most)
        lower[there], upper[there] = least[kept], most[kept]
    parts, least_of, most_of = [], [np.zeros(0)], [np.zeros(0)]
    for _, rows in model.constraints.items():
        if not _is_indicator(rows):
            part, least, most, _ = _rows(rows)
            parts.append(part)
            least_of.append(least)
            most_of.append(most)
    limits = (ends(np.concatenate(x)) for x in (least_of, most_of))
    rows = Sparse.stack(parts).merged()  # an expression may name a variable twice
    return Matrix(
        ends(lower),
        ends(upper),
        integer,
        rows,
        next(limits),
        next(limits),
        adapter.name,
    )


class LinopySets(SetReader):
    def __init__(self, model: Any):
        self.model, self.adapter = model, Linopy(model)
        self.marked = [model.variables[name] for name in model.variables.sos]
        self.switched = {
            x: rows for x, rows in model.constraints.items() if _is_indicator(rows)
        }

    def parts(self) -> list[ModelPart]:
        sets = [one for array in self.marked for one in _sets(array)]
        indicators = [x for array in self.switched.items() for x in _indicators(*array)]
        if not (sets or indicators):
            return []
        return [ModelPart(_matrix(self.adapter), sets, indicators)]

    def write(self, part: int, program: Program | None, bounds: BoundsOf) -> None:
        if program:
            self.adapter.write(program, None)

    def remove_sets(self) -> None:
        for array in self.marked:
            self.model.remove_sos_constraints(array)
        for name in self.switched:
            self.model.remove_indicator_constraints(name)
