"""PySCIPOpt: a variable a column, and one `addConss`."""

from collections.abc import Sequence
from math import copysign, inf
from typing import Any

import pyscipopt
from pyscipopt.scip import Expr, ExprCons, GenExpr, Term

from bicliques.adapters.base import (
    Affine,
    ByTerms,
    Range,
    foreign,
    not_affine,
    safe,
    term_lists,
)
from bicliques.adapters.program import Program
from bicliques.adapters.tables import Table
from bicliques.core.errors import SolverError
from bicliques.core.linear import GE, LE


class Pyscipopt(ByTerms):
    def __init__(self, model: Any):
        if model.getStage() != pyscipopt.SCIP_STAGE.PROBLEM:
            raise SolverError("SCIP takes no change now; call model.freeTransform()")
        super().__init__(model)
        self.known = {variable.ptr() for variable in model.getVars()}

    def unpack(self, value: Any) -> Table | None:
        if not isinstance(value, Expr | GenExpr | ExprCons):
            return None
        if not isinstance(value, Expr) or value.degree() > 1:
            raise not_affine(value)
        return Table([value])

    def key(self, variable: Any) -> Any:
        if variable.ptr() not in self.known:
            raise foreign(variable.name)
        return variable.ptr()

    def terms(self, item: Any) -> Affine:
        linear = [(term[0], c) for term, c in item.terms.items() if len(term)]
        return [v for v, _ in linear], [c for _, c in linear], item.terms.get(Term(), 0)

    def bounds(self, variables: list[Any]) -> list[Range]:
        def end(value: float) -> float:
            return copysign(inf, value) if self.model.isInfinity(abs(value)) else value

        return [
            Range(
                v.name,
                end(v.getLbOriginal()),
                end(v.getUbOriginal()),
                v.vtype() in ("BINARY", "INTEGER"),
            )
            for v in variables
        ]

    def add(self, program: Program, name: str | None) -> None:
        model, (variables, outer, rhs) = self.model, self.expand(program)
        system = program.system
        rows = system.rows.beside(outer.shift(system.width))
        if model.isInfinity(max(abs(rows.values).max(), abs(rhs).max())):
            raise SolverError(
                "a coefficient is so large that SCIP takes it for infinite"
            )
        names = program.names(safe(name), model.getNVars())
        self.columns = [
            model.addVar(
                text, "C" if not whole else "I" if upper > 1 else "B", 0, upper
            )
            for text, whole, upper in zip(
                names, system.integer.tolist(), system.upper.tolist(), strict=True
            )
        ]
        lists = term_lists(rows, [Term(v) for v in (*self.columns, *variables)])
        constraints = [
            ExprCons(
                Expr(dict(terms)),
                lhs=None if sense == LE else constant,
                rhs=None if sense == GE else constant,
            )
            for terms, sense, constant in zip(
                lists, system.senses.tolist(), rhs.tolist(), strict=True
            )
        ]
        model.addConss(constraints, program.row_names(safe(name), model.getNConss()))

    def value(self, item: Any) -> float:
        return float(self.model.getBestSol()[item])

    def values(self, start: int, stop: int) -> Sequence[float] | None:
        if (
            self.model.getStage() == pyscipopt.SCIP_STAGE.PROBLEM
            or not self.model.getNSols()
        ):
            return None
        best = self.model.getBestSol()
        return [best[variable] for variable in self.columns[start:stop]]
