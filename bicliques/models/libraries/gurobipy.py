"""gurobipy: one `addMVar` and one `addMConstr`. A variable's number is its index."""

from collections.abc import Sequence
from typing import Any

import gurobipy as gp
import numpy as np

from bicliques.core.arguments import expect, require
from bicliques.linear.system import EQ, LE
from bicliques.models.libraries.adapter import (
    Adapter,
    Written,
    WrittenObjects,
    changed,
    foreign,
    not_affine,
)
from bicliques.models.libraries.labelled import Labelled
from bicliques.models.program.affine import Affine, Range
from bicliques.models.program.names import fresh_names, safe
from bicliques.models.program.program import Program


class Gurobipy(Adapter):
    has_sets = True

    def __init__(self, model: Any):
        self.model: Any = expect("model", model, gp.Model)
        self.seen: dict[int, Any] = {}
        model.update()  # until then, Gurobi cannot tell a new variable's bounds

    def read(self, value: Any) -> Affine | Labelled[Affine] | None:
        if isinstance(value, gp.Var | gp.LinExpr):
            return self._one(value)
        if isinstance(value, gp.MVar):
            items = value.reshape(-1).tolist()
        elif isinstance(value, gp.MLinExpr):
            items = [value[at].item() for at in np.ndindex(value.shape)]
        elif isinstance(value, gp.QuadExpr | gp.MQuadExpr | gp.NLExpr | gp.TempConstr):
            raise not_affine(value)
        else:
            return None
        return Labelled.shaped(list(map(self._one, items)), value.shape)

    def _one(self, item: Any) -> Affine:
        if isinstance(item, gp.Var):
            return Affine((self._number(item),))
        each = range(item.size())
        variables = [self._number(item.getVar(i)) for i in each]
        return Affine(variables, list(map(item.getCoeff, each)), item.getConstant())

    def _number(self, variable: Any) -> int:
        try:
            self.model.getAttr("LB", [variable])
        except gp.GurobiError:
            raise foreign(variable) from None
        self.seen[variable.index] = variable
        return int(variable.index)

    def name(self, variable: int) -> str:
        return str(self.seen[variable].VarName)

    def ranges(self, variables: list[int], lasting: bool) -> list[Range]:
        return [_range(self.seen[j]) for j in variables]

    def write(self, program: Program, name: str | None) -> Written:
        model, system, rows = self.model, program.system, program.system.rows
        theirs = [self.seen[j] for j in program.variables]
        matrix = require("scipy.sparse", "gurobipy").csr_matrix(
            (rows.values, rows.columns, rows.starts),
            (len(rows), system.width + len(theirs)),
        )
        names = fresh_names(program, safe(name), model, self._taken)
        senses = np.where(system.senses == LE, "<", ">")
        own = model.addMVar(
            system.width,
            lb=np.array(system.lower),
            ub=np.array(system.upper),
            vtype=np.where(system.binary, "B", np.where(system.integer, "I", "C")),
            name=np.array(names.columns),
        ).tolist()
        columns, sets = [*own, *theirs], []
        try:
            made = model.addMConstr(
                matrix,
                gp.MVar.fromlist(columns),
                np.where(system.senses == EQ, "=", senses),
                np.array(system.rhs),
                name=names.rows,
            )
            for k, members in program.sets:
                variables = [columns[j] for j in members]
                sets.append(
                    model.addSOS(k, variables, list(range(1, len(members) + 1)))
                )
        except BaseException:
            model.remove([*sets, *own])
            raise
        finally:
            model.update()
        if program.tolerances.dual < model.Params.OptimalityTol:
            model.Params.OptimalityTol = program.tolerances.dual
        return _Written(model, columns, len(own), made.tolist(), sets)

    def _taken(self) -> list[str]:
        model = self.model
        columns, rows = model.getVars(), model.getConstrs()
        return [*model.getAttr("VarName", columns), *model.getAttr("ConstrName", rows)]


class _Written(WrittenObjects):
    def values(self, columns: Sequence[int]) -> list[float] | None:
        if not self.model.SolCount:
            return None
        variables = self.variables(columns)
        if any(variable.index < 0 for variable in variables):
            raise changed("one of its variables was removed")
        return list(self.model.getAttr("X", variables))

    def remove(self) -> None:
        self.model.update()
        ours = [*self.sets, *self.rows, *self.columns[: self.width]]
        self.model.remove([one for one in ours if one.index >= 0])
        self.model.update()


def _range(variable: Any) -> Range:
    lower, upper, kind = variable.LB, variable.UB, variable.VType
    if kind == gp.GRB.BINARY:
        return Range(max(0, lower), min(1, upper), True)
    if kind in (gp.GRB.SEMICONT, gp.GRB.SEMIINT):
        lower, upper = min(0, lower), max(0, upper)
    return Range(lower, upper, kind in (gp.GRB.INTEGER, gp.GRB.SEMIINT))
