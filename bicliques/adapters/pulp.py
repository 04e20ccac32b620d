"""PuLP 3.3 and 4, which have no bulk interface: a constraint a row."""

from collections.abc import Hashable, Sequence
from math import inf
from typing import Any

import pulp

from bicliques.core.arguments import expect
from bicliques.linear.system import OPERATORS
from bicliques.modelling.affine import Affine, Range
from bicliques.modelling.library import (
    Adapter,
    Written,
    WrittenObjects,
    foreign,
    no_removal,
    not_affine,
)
from bicliques.modelling.names import Names, safe, unused
from bicliques.modelling.program import Program

# PuLP 4 ties a variable to a model, and builds an expression by a class method.
_TIED = hasattr(pulp.LpAffineExpression, "from_list")
_expression = pulp.LpAffineExpression.from_list if _TIED else pulp.LpAffineExpression
_SLACK = 1e-4  # well past any solver's tolerance


class Pulp(Adapter):
    def __init__(self, model: Any):
        self.model: Any = expect("model", model, pulp.LpProblem)
        self.numbers: dict[Hashable, int] = {}
        self.seen: list[Any] = []

    def read(self, value: Any) -> Affine | None:
        if isinstance(value, pulp.LpVariable):
            return Affine((self._number(value),))
        if not isinstance(value, pulp.LpAffineExpression | pulp.LpConstraint):
            return None
        if getattr(value, "sense", None) is not None:
            raise not_affine(value)
        pairs = list(value.items())
        variables = [self._number(variable) for variable, _ in pairs]
        return Affine(variables, [c for _, c in pairs], value.constant)

    def _number(self, variable: Any) -> int:
        key = variable.id if _TIED else variable.hash
        if _TIED:  # it would read a stranger as the variable that has its id here
            core = self.model._model
            if key >= core.num_variables or (
                core.get_variable(key).model_identity()
                != variable._var.model_identity()
            ):
                raise foreign(variable)
        if key not in self.numbers:
            self.numbers[key] = len(self.seen)
            self.seen.append(variable)
        return self.numbers[key]

    def name(self, variable: int) -> str:
        return str(self.seen[variable].name)

    def ranges(self, variables: list[int]) -> list[Range]:
        return [
            Range(
                -inf if v.lowBound is None else v.lowBound,
                inf if v.upBound is None else v.upBound,
                v.cat in (pulp.LpInteger, pulp.LpBinary),
            )
            for v in map(self.seen.__getitem__, variables)
        ]

    def write(self, program: Program, name: str | None) -> Written:
        model, system, stem = self.model, program.system, safe(name)
        if not stem[:1].isalpha():  # PuLP 4 reserves a leading underscore
            stem = f"bicliques{stem}"
        row_named = model.get_constraint_by_name
        prefix = unused(stem, lambda n: row_named(f"{n}_row0") is not None)
        names = Names.of(program, prefix)
        kinds = zip(system.upper.tolist(), system.integer.tolist(), strict=True)
        columns = [
            model.add_variable(
                text,
                0,
                None if upper == inf else upper,
                pulp.LpInteger if whole else pulp.LpContinuous,
            )
            for text, (upper, whole) in zip(names.columns, kinds, strict=True)
        ]
        columns += [self.seen[i] for i in program.variables]
        sides = zip(
            system.senses.tolist(), system.rhs.tolist(), names.rows, strict=True
        )
        for terms, (sense, rhs, text) in zip(
            program.terms(columns), sides, strict=True
        ):
            model.addConstraint(OPERATORS[sense](_expression(terms), rhs), text)
        return _Written(model, columns, system.width, names.rows)


class _Written(WrittenObjects):
    """Its rows are held by name."""

    def constraints(self, rows: range) -> list[Any]:
        return [self.model.get_constraint_by_name(self.rows[i]) for i in rows]

    def values(self, columns: Sequence[int]) -> list[float | None] | None:
        """PuLP leaves numbers in the variables even where the solve failed."""
        if not self._is_solved():
            return None
        return [self.columns[j].value() for j in columns]

    def _is_solved(self) -> bool:
        if not _TIED:
            found = pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible
            return self.model.sol_status in found
        # PuLP 4 keeps no status on the problem, so the numbers must speak.
        return all(row.valid(_SLACK) for row in self.constraints(range(len(self.rows))))

    def remove(self) -> None:
        if _TIED:
            raise no_removal("PuLP 4 deletes no constraint; build the model again")
        model = self.model
        gone = [model._constraints.pop(name) for name in self.rows]
        names = {row.name for row in gone}
        model.modifiedConstraints = [
            row for row in model.modifiedConstraints if row.name not in names
        ]
        for variable in self.columns[: self.width]:
            model._variable_ids.pop(variable.hash, None)
        model._variables = list(model._variable_ids.values())
