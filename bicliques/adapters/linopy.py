"""linopy: an array for each kind of variable, and one for rows of like length.

A variable's number is the label that linopy gives it.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from attrs import frozen
from linopy.expressions import QuadraticExpression, ScalarLinearExpression
from linopy.variables import ScalarVariable

from bicliques.core.arguments import expect
from bicliques.linear.arrays import Floats, Ints
from bicliques.linear.sparse import spans
from bicliques.linear.system import EQ, LE, LinearSystem
from bicliques.modelling.affine import VACANT, Affine, Range
from bicliques.modelling.library import Adapter, Written, foreign, not_affine
from bicliques.modelling.names import safe, unused
from bicliques.modelling.program import Program
from bicliques.modelling.tables import Table, dims_of


class Linopy(Adapter):
    def __init__(self, model: Any):
        self.model: Any = expect("model", model, linopy.Model)

    def read(self, value: Any) -> Table[Affine] | None:
        if isinstance(value, QuadraticExpression):
            raise not_affine("a quadratic expression")
        if isinstance(value, ScalarVariable | ScalarLinearExpression):
            value = value.to_linexpr()
        if not isinstance(value, linopy.Variable | linopy.LinearExpression):
            return None
        if value.model is not self.model:
            raise foreign(getattr(value, "name", None) or "an expression")
        if isinstance(value, linopy.Variable):
            labels = value.labels.values.ravel().tolist()
            items = [Affine((j,)) if j >= 0 else None for j in labels]
            return Table(items, dims_of(value.labels))
        const = value.const.broadcast_like(value.vars.sum("_term"))
        labels, coefficients = (
            array.transpose(*const.dims, "_term")
            .values.reshape(const.size, value.nterm)
            .tolist()
            for array in (value.vars, value.coeffs)
        )
        constants = const.values.ravel().tolist()
        return Table(
            list(map(_affine, labels, coefficients, constants)), dims_of(const)
        )

    def name(self, variable: int) -> str:
        name, at = self.model.variables.get_label_position(variable)
        return f"{name}[{', '.join(map(str, at.values()))}]" if at else str(name)

    def ranges(self, variables: list[int]) -> list[Range]:
        found: dict[int, Range] = {}
        for array, places in _holders(self.model, np.array(variables)):
            labels, binary = array.labels, array.attrs.get("binary")
            lower, upper = (
                _flat(side, labels)[places] for side in (array.lower, array.upper)
            )
            if binary:
                lower, upper = lower.clip(0), upper.clip(max=1)
            if array.attrs.get("semi_continuous"):
                lower = lower.clip(max=0)
            whole = bool(binary or array.attrs.get("integer"))
            ranges = map(Range, lower.tolist(), upper.tolist(), [whole] * len(places))
            found.update(
                zip(labels.values.ravel()[places].tolist(), ranges, strict=True)
            )
        for j in set(variables) - set(found):
            raise foreign(f"variable {j}")
        return [found[j] for j in variables]

    def write(self, program: Program, name: str | None) -> Written:
        model, system = self.model, program.system
        taken = {
            str(n).rpartition("_")[0] for n in chain(model.variables, model.constraints)
        }
        prefix = unused(safe(name), taken.__contains__)
        labels = np.array([0] * system.width + list(program.variables))
        written = _Written(model, labels, [], [])
        try:
            for kind, columns in program.kinds():
                text = f"{prefix}_{kind}"
                labels[columns] = _add_variables(
                    model, text, kind, system.upper[columns]
                )
                written.variables.append(text)
            # linopy pads an array's rows to one length, so keep like with like.
            sizes = np.frexp(system.rows.lengths)[1] // 3
            for k, size in enumerate(np.unique(sizes)):
                rows = _Rows(f"{prefix}_rows{k}", np.flatnonzero(sizes == size))
                _add_rows(model, rows, system, labels)
                written.rows.append(rows)
        except BaseException:
            written.remove()
            raise
        return written


class _Rows(NamedTuple):
    name: str
    numbers: Ints


@frozen(eq=False)
class _Written(Written):
    model: Any
    labels: Ints
    variables: list[str]
    rows: list[_Rows]

    def column(self, j: int) -> Any:
        array, places = _holders(self.model, self.labels[j : j + 1])[0]
        at = np.unravel_index(places[0], array.shape)
        return array.isel(dict(zip(array.dims, at, strict=True)), drop=True)

    def constraints(self, rows: range) -> list[Any]:
        found = []
        for name, numbers in self.rows:
            start, stop = numbers.searchsorted([rows.start, rows.stop])
            if stop - start == len(numbers):
                found.append(self.model.constraints[name])
            elif stop > start:
                whole = self.model.constraints[name]
                whole = whole if hasattr(whole, "isel") else whole.mutable()
                found.append(whole.isel({f"{name}_index": slice(start, stop)}))
        return found

    def values(self, columns: Sequence[int]) -> list[float | None] | None:
        if self.model.status != "ok":
            return None
        labels = self.labels[list(columns)]
        found: dict[int, float] = {}
        for array, places in _holders(self.model, labels):
            if "solution" in array.data:
                keys = array.labels.values.ravel()[places].tolist()
                values = _flat(array.solution, array.labels)[places].tolist()
                found.update(zip(keys, values, strict=True))
        return list(map(found.get, labels.tolist()))

    def remove(self) -> None:
        for name, _ in self.rows:
            self.model.remove_constraints(name)
        for name in self.variables:
            if self.model.objective.expression.nterm:
                self.model.remove_variables(name)
            else:  # which that would take for an objective
                self.model.variables.remove(name)


def _affine(labels: list[int], factors: list[float], constant: float) -> Affine | None:
    """linopy masks an entry of an expression by a NaN for its constant."""
    if constant != constant:
        return None
    kept = [i for i, j in enumerate(labels) if j >= 0 and factors[i] == factors[i]]
    if not kept and not constant:
        return VACANT
    return Affine([labels[i] for i in kept], [factors[i] for i in kept], constant)


def _flat(values: Any, labels: Any) -> Floats:
    if values.dims != labels.dims:
        values = values.broadcast_like(labels).transpose(*labels.dims)
    return np.asarray(values.values, float).ravel()


def _holders(model: Any, labels: Ints) -> list[tuple[Any, Ints]]:
    """The arrays that hold these labels, each with their places in it."""
    found, least, most = [], labels.min(), labels.max()
    for _, array in model.variables.items():
        start, stop = array.range
        if start <= most and least < stop:
            places = np.flatnonzero(np.isin(array.labels.values, labels))
            found += [(array, places)] * bool(len(places))
    return found


def _add_variables(model: Any, name: str, kind: str, upper: Floats) -> Ints:
    index = pd.RangeIndex(len(upper), name=f"{name}_index")
    options: dict[str, Any] = {"binary": True}
    if kind != "binary":
        bound = xr.DataArray(upper, coords=[index])
        options = {"lower": 0, "upper": bound, "integer": kind == "integer"}
    made = model.add_variables(coords=[index], name=name, **options)
    return np.asarray(made.labels.values)


def _add_rows(model: Any, which: _Rows, system: LinearSystem, labels: Ints) -> None:
    rows, senses = system.rows.take(which.numbers), system.senses[which.numbers]
    width, dim = int(rows.lengths.max()), f"{which.name}_index"
    places = spans(width * np.arange(len(rows)), rows.lengths)
    variables = np.full(
        len(rows) * width, -1, np.int32 if labels.max() < 2**31 else int
    )
    values = np.zeros(len(variables))
    variables[places], values[places] = labels[rows.columns], rows.values
    coords = {dim: pd.RangeIndex(len(rows))}
    data = {
        "vars": ((dim, "_term"), variables.reshape(-1, width)),
        "coeffs": ((dim, "_term"), values.reshape(-1, width)),
    }
    signs = np.where(senses == EQ, "=", np.where(senses == LE, "<=", ">="))
    model.add_constraints(
        linopy.LinearExpression(xr.Dataset(data, coords), model),
        xr.DataArray(signs, coords),
        xr.DataArray(system.rhs[which.numbers], coords),
        name=which.name,
    )
