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
from bicliques.linear.names import unused
from bicliques.linear.sparse import spans
from bicliques.linear.system import EQ, LE, LinearSystem
from bicliques.models.libraries.adapter import (
    Adapter,
    Written,
    changed,
    foreign,
    not_affine,
)
from bicliques.models.libraries.labelled import Labelled, dims
from bicliques.models.program.affine import VACANT, Affine, Range
from bicliques.models.program.names import safe
from bicliques.models.program.program import Program

# Where `fix` keeps the bounds that `unfix` restores. Older releases fix by a row.
_UNFIXED = [
    getattr(linopy.constants, name, None) for name in ("STASHED_LOWER", "STASHED_UPPER")
]


class Linopy(Adapter):
    def __init__(self, model: Any):
        self.model: Any = expect("model", model, linopy.Model)

    def read(self, value: Any) -> Labelled[Affine] | None:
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
            return Labelled(items, dims(value.labels))
        const = value.const.broadcast_like(value.vars.sum("_term"))
        labels, coefficients = (
            array.transpose(*const.dims, "_term")
            .values.reshape(const.size, value.nterm)
            .tolist()
            for array in (value.vars, value.coeffs)
        )
        constants = const.values.ravel().tolist()
        return Labelled(
            list(map(_affine, labels, coefficients, constants)), dims(const)
        )

    def name(self, variable: int) -> str:
        name, at = self.model.variables.get_label_position(variable)
        return f"{name}[{', '.join(map(str, at.values()))}]" if at else str(name)

    def ranges(self, variables: list[int], lasting: bool) -> list[Range]:
        found: dict[int, Range] = {}
        for array, places in _holders(self.model, np.array(variables)):
            labels, (lower, upper, integer) = array.labels, declared(array, lasting)
            ends = lower[places].tolist(), upper[places].tolist()
            ranges = map(Range, *ends, [integer] * len(places))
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
        written = _Written(model, labels, {}, [])
        try:
            for kind, columns in program.kinds():
                text = f"{prefix}_{kind}"
                labels[columns] = _add_variables(
                    model, text, kind, system.lower[columns], system.upper[columns]
                )
                written.arrays[text] = model.variables[text].range
            # linopy pads an array's rows to one length, so keep like with like.
            sizes = np.frexp(system.rows.lengths)[1] // 3
            for k, size in enumerate(np.unique(sizes)):
                some = np.flatnonzero(sizes == size)
                made = _add_rows(model, f"{prefix}_rows{k}", some, system, labels)
                written.rows.append(_Rows(made.name, some, made.range))
        except BaseException:
            written.remove()
            raise
        return written


class _Rows(NamedTuple):
    name: str
    numbers: Ints
    labels: tuple[int, int]


@frozen(eq=False)
class _Written(Written):
    """An array is ours while it has its range of labels; its name may be reused."""

    model: Any
    labels: Ints
    arrays: dict[str, tuple[int, int]]
    rows: list[_Rows]

    def variables(self, columns: Sequence[int]) -> list[Any]:
        found = []
        for j in columns:
            if not (holders := _holders(self.model, self.labels[j : j + 1])):
                raise changed("one of its variables was removed")
            array, places = holders[0]
            at = zip(array.dims, np.unravel_index(places[0], array.shape), strict=True)
            found.append(array.isel(dict(at), drop=True))
        return found

    def _standing(self) -> list[_Rows]:
        held = self.model.constraints
        return [
            r for r in self.rows if r.name in held and held[r.name].range == r.labels
        ]

    def constraints(self, rows: range) -> list[Any]:
        found = []
        for name, numbers, _ in self._standing():
            start, stop = numbers.searchsorted([rows.start, rows.stop])
            if stop - start == len(numbers):
                found.append(self.model.constraints[name])
            elif stop > start:
                whole = self.model.constraints[name]
                whole = whole if hasattr(whole, "isel") else whole.mutable()
                found.append(whole.isel({f"{name}_index": slice(start, stop)}))
        return found

    def values(self, columns: Sequence[int]) -> list[float | None] | None:
        if len(self._standing()) < len(self.rows):
            raise changed("some of the rows that it added were removed")
        # A time limit with no solution is "ok" too, and leaves zeros.
        objective = self.model.objective.value
        if self.model.status != "ok" or objective is None or not np.isfinite(objective):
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
        """Removing a variable would take with it each constraint that holds it."""
        model = self.model
        for rows in self._standing():
            model.remove_constraints(rows.name)
        for name, (start, stop) in self.arrays.items():
            if name not in model.variables or model.variables[name].range[0] != start:
                continue
            used = (rows.vars.values for _, rows in model.constraints.items())
            if any(((start <= labels) & (labels < stop)).any() for labels in used):
                model.add_constraints(
                    model.variables[name] == 0, name=f"{name}-removed"
                )
            elif model.objective.expression.nterm:
                model.remove_variables(name)
            else:  # which that would take for an objective
                model.variables.remove(name)


def declared(array: Any, lasting: bool) -> tuple[Floats, Floats, bool]:
    """An array's bounds, laid flat, and whether it is integer."""
    labels, binary = array.labels, array.attrs.get("binary")
    lower, upper = (_flat(side, labels) for side in (array.lower, array.upper))
    if lasting and _UNFIXED[0] in array.data:
        least, most = (_flat(array.data[s], labels) for s in _UNFIXED)
        lower, upper = np.minimum(lower, least), np.maximum(upper, most)
    if binary:
        lower, upper = lower.clip(0), upper.clip(max=1)
    if array.attrs.get("semi_continuous"):
        lower = lower.clip(max=0)
    return lower, upper, bool(binary or array.attrs.get("integer"))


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
            if len(places):
                found.append((array, places))
    return found


def _add_variables(
    model: Any, name: str, kind: str, lower: Floats, upper: Floats
) -> Ints:
    index = pd.RangeIndex(len(upper), name=f"{name}_index")
    options: dict[str, Any] = {"binary": True}
    if kind != "binary":
        low, high = (xr.DataArray(end, coords=[index]) for end in (lower, upper))
        options = {"lower": low, "upper": high, "integer": kind == "integer"}
    made = model.add_variables(coords=[index], name=name, **options)
    return np.asarray(made.labels.values)


def _add_rows(
    model: Any, name: str, some: Ints, system: LinearSystem, labels: Ints
) -> Any:
    rows, senses = system.rows.take(some), system.senses[some]
    width, dim = int(rows.lengths.max()), f"{name}_index"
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
    return model.add_constraints(
        linopy.LinearExpression(xr.Dataset(data, coords), model),
        xr.DataArray(signs, coords),
        xr.DataArray(system.rhs[some], coords),
        name=name,
    )
