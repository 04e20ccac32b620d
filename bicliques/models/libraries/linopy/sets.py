"""linopy, where a set is a mark on an array of variables. A column is a label."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import linopy
import numpy as np

from bicliques.linear.sparse import Sparse
from bicliques.models.libraries.adapter import SetReader
from bicliques.models.libraries.linopy.adapter import Linopy, declared
from bicliques.models.program.matrix import (
    BoundsOf,
    Matrix,
    ModelPart,
    OrderedSet,
    ends,
)
from bicliques.models.program.program import Program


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
        if getattr(rows, "is_indicator", False):
            continue
        like = rows.labels
        sign, rhs = (
            x.broadcast_like(like).transpose(*like.dims).values.ravel()
            for x in (rows.sign, rows.rhs)
        )
        columns, values = (
            x.broadcast_like(rows.vars)
            .transpose(*like.dims, ...)
            .values.reshape(like.size, rows.nterm)
            for x in (rows.vars, rows.coeffs)
        )
        there = (like.values.ravel() >= 0) & ~np.isnan(rhs)
        real = (columns >= 0) & (values != 0) & ~np.isnan(values) & there[:, None]
        parts.append(Sparse.of(real.sum(axis=1)[there], columns[real], values[real]))
        least_of.append(np.where(sign == "<=", -np.inf, rhs)[there])
        most_of.append(np.where(sign == ">=", np.inf, rhs)[there])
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

    def parts(self) -> list[ModelPart]:
        sets = [one for array in self.marked for one in _sets(array)]
        return [ModelPart(_matrix(self.adapter), sets)] if sets else []

    def write(self, part: int, program: Program | None, bounds: BoundsOf) -> None:
        if program:
            self.adapter.write(program, None)

    def remove_sets(self) -> None:
        for array in self.marked:
            self.model.remove_sos_constraints(array)
