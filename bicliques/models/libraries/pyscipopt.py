"""PySCIPOpt: a variable a column, and one `addConss`. A number is SCIP's pointer."""

from collections.abc import Iterator, Sequence
from math import copysign, inf
from typing import Any
from weakref import WeakKeyDictionary

import pyscipopt
from pyscipopt.scip import Expr, ExprCons, GenExpr, Term

from bicliques.core.arguments import expect
from bicliques.core.errors import SolverError
from bicliques.geometry.resolution import Resolution
from bicliques.linear.system import GE, LE
from bicliques.models.libraries.adapter import (
    Adapter,
    Written,
    WrittenObjects,
    changed,
    foreign,
    not_affine,
)
from bicliques.models.program.affine import Affine, Range
from bicliques.models.program.names import fresh_names, safe
from bicliques.models.program.program import Program

_TOLERANCES = "numerics/feastol", "numerics/dualfeastol"
# Listing a model's variables is slow, so it is done only on meeting an unknown one.
_known: WeakKeyDictionary[Any, set[int]] = WeakKeyDictionary()


class Pyscipopt(Adapter):
    has_sets = has_indicators = True
    has_signed_sos1 = False
    resolution = Resolution(widest_output=2e10, is_relative=True)

    def __init__(self, model: Any):
        self.model: Any = expect("model", model, pyscipopt.Model)
        self.seen: dict[int, Any] = {}
        if model.getStage() != pyscipopt.SCIP_STAGE.PROBLEM:
            raise SolverError("SCIP takes no change now; call model.freeTransform()")

    def read(self, value: Any) -> Affine | None:
        if not isinstance(value, Expr | GenExpr | ExprCons):
            return None
        if not isinstance(value, Expr) or value.degree() > 1:
            raise not_affine(value)
        linear = [(term[0], c) for term, c in value.terms.items() if len(term)]
        variables = [self._number(variable) for variable, _ in linear]
        return Affine(variables, [c for _, c in linear], value.terms.get(Term(), 0.0))

    def _number(self, variable: Any) -> int:
        pointer = int(variable.ptr())
        if pointer not in _known.get(self.model, ()):
            _known[self.model] = {one.ptr() for one in self.model.getVars()}
            if pointer not in _known[self.model]:
                raise foreign(variable.name if pointer else "a variable")
        self.seen[pointer] = variable
        return pointer

    def name(self, variable: int) -> str:
        return str(self.seen[variable].name)

    def ranges(self, variables: list[int], lasting: bool) -> list[Range]:
        def end(value: float) -> float:
            return copysign(inf, value) if self.model.isInfinity(abs(value)) else value

        return [
            Range(
                end(v.getLbOriginal()),
                end(v.getUbOriginal()),
                v.vtype() in ("BINARY", "INTEGER"),
            )
            for v in map(self.seen.__getitem__, variables)
        ]

    def write(self, program: Program, name: str | None) -> Written:
        model, system = self.model, program.system
        if model.isInfinity(max(abs(system.rows.values).max(), abs(system.rhs).max())):
            raise SolverError(
                "a coefficient is so large that SCIP takes it for infinite"
            )
        names = fresh_names(program, safe(name), model, self._taken)
        columns = [
            model.addVar(
                text,
                "C" if not integer else "B" if (low, high) == (0, 1) else "I",
                low,
                high,
            )
            for text, (low, high, integer) in zip(
                names.columns, program.ranges(), strict=True
            )
        ]
        columns += [self.seen[pointer] for pointer in program.variables]
        sides = zip(system.senses.tolist(), system.rhs.tolist(), strict=True)
        constraints = [
            ExprCons(
                Expr(dict(terms)),
                lhs=None if sense == LE else rhs,
                rhs=None if sense == GE else rhs,
            )
            for terms, (sense, rhs) in zip(
                program.terms(list(map(Term, columns))), sides, strict=True
            )
        ]
        rows = model.addConss(constraints, names.rows)
        sets = [
            (model.addConsSOS1 if k == 1 else model.addConsSOS2)(
                [columns[j] for j in members],
                list(range(1, len(members) + 1)),
                name=f"{names.rows[0]}_set{i}",
            )
            for i, (k, members) in enumerate(program.sets)
        ]
        for on, j in program.indicators():
            sets += self._indicators(columns[on], columns[j])
        for parameter, most in zip(_TOLERANCES, program.tolerances, strict=True):
            model.setParam(parameter, min(most, model.getParam(parameter)))
        return _Written(model, columns, system.width, rows, sets)

    def _indicators(self, on: Any, x: Any) -> Iterator[Any]:
        """SCIP's is on an inequality, and makes a row of its own for that."""
        for side, end in (("above", x.getUbOriginal()), ("below", x.getLbOriginal())):
            if end:
                row = x <= 0 if end > 0 else x >= 0
                name = f"{x.name}_{side}"
                made = self.model.addConsIndicator(row, on, activeone=False, name=name)
                yield from (made, self.model.getLinearConsIndicator(made))

    def _taken(self) -> list[str]:
        return [one.name for one in (*self.model.getVars(), *self.model.getConss())]


class _Written(WrittenObjects):
    def values(self, columns: Sequence[int]) -> list[float] | None:
        model = self.model
        if model.getStage() == pyscipopt.SCIP_STAGE.PROBLEM or not model.getNSols():
            return None
        best, variables = model.getBestSol(), self.variables(columns)
        if not all(variable.ptr() for variable in variables):
            raise changed("one of its variables was deleted")
        return [best[variable] for variable in variables]

    def remove(self) -> None:
        """SCIP breaks if it deletes a variable that a constraint holds."""
        model = self.model
        model.freeTransform()
        present = set(model.getConss())
        for row in filter(present.__contains__, [*self.sets, *self.rows]):
            model.delCons(row)
        held = {
            v.ptr() for row in model.getConss() for v in model.getConsVars(row) or ()
        }
        for variable in self.columns[: self.width]:
            if variable.ptr() in held:
                model.chgVarLb(variable, 0)
                model.chgVarUb(variable, 0)
            elif variable.ptr():
                model.delVar(variable)
        _known.pop(model, None)
