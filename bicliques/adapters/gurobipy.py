"""gurobipy: one `addMVar` and one `addMConstr`."""

from collections.abc import Sequence
from typing import Any

import gurobipy as gp
import numpy as np

from bicliques.adapters.base import Affine, ByTerms, Range, foreign, not_affine, safe
from bicliques.adapters.program import Program
from bicliques.adapters.tables import Table
from bicliques.core.arguments import require
from bicliques.core.linear import EQ, LE


class Gurobipy(ByTerms):
    def __init__(self, model: Any):
        super().__init__(model)
        model.update()  # until then, Gurobi cannot tell a new variable's bounds

    def unpack(self, value: Any) -> Table | None:
        if isinstance(value, gp.Var | gp.LinExpr):
            return Table([value])
        if isinstance(value, gp.MVar | gp.MLinExpr):
            return Table(
                [value[at].item() for at in np.ndindex(value.shape)], value.shape
            )
        if isinstance(value, gp.QuadExpr | gp.MQuadExpr | gp.NLExpr | gp.TempConstr):
            raise not_affine(value)
        return None

    def key(self, variable: Any) -> int:
        try:
            self.model.getAttr("LB", [variable])
        except gp.GurobiError:
            raise foreign(variable) from None
        return int(variable.index)

    def terms(self, item: Any) -> Affine:
        if isinstance(item, gp.Var):
            return (item,), (1.0,), 0.0
        each = range(item.size())
        return (
            [*map(item.getVar, each)],
            [*map(item.getCoeff, each)],
            item.getConstant(),
        )

    def bounds(self, variables: list[Any]) -> list[Range]:
        return [
            Range(v.VarName, max(0, v.LB), min(1, v.UB), True)
            if v.VType == gp.GRB.BINARY
            else Range(v.VarName, v.LB, v.UB, v.VType == gp.GRB.INTEGER)
            for v in variables
        ]

    def add(self, program: Program, name: str | None) -> None:
        model, (variables, outer, rhs) = self.model, self.expand(program)
        system = program.system
        rows = system.rows.beside(outer.shift(system.width))
        matrix = require("scipy.sparse", "gurobipy").csr_matrix(
            (rows.values, rows.columns, rows.starts),
            (len(rows), system.width + len(variables)),
        )
        row_names = program.row_names(safe(name), model.NumConstrs)
        self.columns = model.addMVar(
            system.width,
            ub=np.array(system.upper),
            vtype=np.where(system.binary, "B", np.where(system.integer, "I", "C")),
            name=np.array(program.names(safe(name), model.NumVars)),
        ).tolist()
        try:
            model.addMConstr(
                matrix,
                gp.MVar.fromlist([*self.columns, *variables]),
                np.where(
                    system.senses == EQ, "=", np.where(system.senses == LE, "<", ">")
                ),
                rhs,
                name=row_names,
            )
        except BaseException:
            model.remove(self.columns)
            raise
        finally:
            model.update()

    def value(self, item: Any) -> float:
        return float(gp.LinExpr(item).getValue())

    def values(self, start: int, stop: int) -> Sequence[float] | None:
        if not self.model.SolCount:
            return None
        return list(self.model.getAttr("X", self.columns[start:stop]))
