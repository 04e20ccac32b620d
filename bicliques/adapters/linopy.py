"""linopy: an array for each kind of variable, and one for rows of like length."""

from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.expressions import QuadraticExpression, ScalarLinearExpression
from linopy.variables import ScalarVariable

from bicliques.adapters.base import (
    Affine,
    ByTerms,
    Range,
    foreign,
    not_affine,
    safe,
    unused,
)
from bicliques.adapters.program import Program
from bicliques.adapters.tables import Table
from bicliques.core.linear import EQ, LE
from bicliques.core.nodes import Array
from bicliques.core.sparse import Sparse, spans


class Linopy(ByTerms):
    """An item is an `Affine` over the labels that linopy numbers its variables by."""

    def unpack(self, value: Any) -> Table | None:
        if isinstance(value, QuadraticExpression):
            raise not_affine("a quadratic expression")
        if isinstance(value, ScalarVariable | ScalarLinearExpression):
            value = value.to_linexpr()
        if isinstance(value, xr.DataArray):
            return _table(
                [None if c != c else float(c) for c in value.values.flat], value
            )
        if not isinstance(value, linopy.Variable | linopy.LinearExpression):
            return None
        if value.model is not self.model:
            raise foreign(getattr(value, "name", None) or "an expression")
        if isinstance(value, linopy.Variable):
            labels = value.labels.values.ravel().tolist()
            items = [((j,), (1.0,), 0.0) if j >= 0 else None for j in labels]
            return _table(items, value.labels)
        const = value.const.broadcast_like(value.vars.sum("_term"))
        shape = const.size, value.nterm
        labels, coefficients = (
            array.transpose(*const.dims, "_term").values.reshape(shape)
            for array in (value.vars, value.coeffs)
        )
        rows = zip(labels, coefficients, const.values.ravel().tolist(), strict=True)
        found = [
            (js[kept].tolist(), cs[kept].tolist(), c) if kept.any() and c == c else None
            for js, cs, c in rows
            for kept in [(js >= 0) & ~np.isnan(cs)]
        ]
        return _table(found, const)

    def terms(self, item: Affine) -> Affine:
        return item

    def native(self, item: Affine) -> Any:
        terms = (
            c * ScalarVariable(j, self.model) for j, c in zip(*item[:2], strict=True)
        )
        return reduce(add, terms).to_linexpr() + item[2]

    def bounds(self, variables: list[Any]) -> list[Range]:
        found = {}
        for name, array in self.model.variables.items():
            labels = array.labels
            places = np.flatnonzero(np.isin(labels.values, variables))
            if not len(places):
                continue
            lower, upper = (
                side.broadcast_like(labels).transpose(*labels.dims).values.ravel()
                for side in (array.lower, array.upper)
            )
            binary, keys = array.attrs.get("binary"), _table([], labels).keys
            for i in places.tolist():
                found[int(labels.values.flat[i])] = Range(
                    f"{name}[{keys[i]}]" if labels.dims else name,
                    max(0, lower[i]) if binary else lower[i],
                    min(1, upper[i]) if binary else upper[i],
                    bool(binary or array.attrs.get("integer")),
                )
        for j in set(variables) - set(found):
            raise foreign(f"variable {j}")
        return [found[j] for j in variables]

    def add(self, program: Program, name: str | None) -> None:
        model, (variables, outer, rhs) = self.model, self.expand(program)
        before = set(model.variables), set(model.constraints)
        prefix = unused(safe(name), lambda n: f"{n}_rows0" in before[1])
        system = program.system
        try:
            labels = self._add_variables(program, prefix)
            rows = system.rows.beside(outer.shift(system.width))
            labels = np.append(labels, np.array(variables, int))
            # linopy pads an array's rows to one length, so keep like with like.
            _, group = np.unique(np.frexp(rows.lengths)[1] // 3, return_inverse=True)
            for k in range(group.max() + 1):
                some = np.flatnonzero(group == k)
                parts = rows.take(some), system.senses[some], rhs[some]
                self._add_rows(f"{prefix}_rows{k}", labels, *parts)
        except BaseException:
            for added in set(model.constraints) - before[1]:
                model.remove_constraints(added)
            for added in set(model.variables) - before[0]:
                model.remove_variables(added)
            raise

    def _add_variables(self, program: Program, prefix: str) -> Array:
        system = program.system
        labels = np.zeros(system.width, int)
        self.arrays: list[tuple[str, Array]] = []
        kinds = {
            "continuous": ~system.integer,
            "binary": system.binary,
            "integer": system.integer & ~system.binary,
        }
        for kind, flags in kinds.items():
            if len(columns := np.flatnonzero(flags)):
                name = f"{prefix}_{kind}"
                index = pd.RangeIndex(len(columns), name=f"{name}_index")
                options: dict[str, Any] = {"binary": True}
                if kind != "binary":
                    upper = xr.DataArray(system.upper[columns], coords=[index])
                    options = {"lower": 0, "upper": upper, "integer": kind == "integer"}
                made = self.model.add_variables(coords=[index], name=name, **options)
                labels[columns] = made.labels.values
                self.arrays.append((name, columns))
        self.width = system.width
        return labels

    def _add_rows(
        self, name: str, labels: Array, rows: Sparse, senses: Array, rhs: Array
    ) -> None:
        width, dim = max(1, int(rows.lengths.max())), f"{name}_index"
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
        self.model.add_constraints(
            linopy.LinearExpression(xr.Dataset(data, coords), self.model),
            xr.DataArray(signs, coords),
            xr.DataArray(rhs, coords),
            name=name,
        )

    def column(self, j: int) -> Any:
        name, columns = next(pair for pair in self.arrays if j in pair[1])
        at = {f"{name}_index": int(np.searchsorted(columns, j))}
        return self.model.variables[name].isel(at, drop=True)

    def value(self, item: Any) -> float:
        return float(self.native(item).solution)

    def values(self, start: int, stop: int) -> Sequence[float] | None:
        found = np.zeros(self.width)
        for name, columns in self.arrays:
            if (
                self.model.status != "ok"
                or "solution" not in self.model.variables[name].data
            ):
                return None
            found[columns] = self.model.variables[name].solution.values
        return list(found[start:stop])


def _table(items: list[Any], like: Any) -> Table:
    return Table.on_axes(
        items, {dim: like.get_index(dim).tolist() for dim in like.dims}
    )
