"""A program as a Pyomo block."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from math import inf
from operator import mul
from typing import Any

from pyomo import core
from pyomo.core.base.units_container import units
from pyomo.core.expr import EqualityExpression, InequalityExpression, identify_variables
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression
from pyomo.gdp.disjunct import DisjunctData

from bicliques.linear.system import EQ, GE, LE
from bicliques.models.libraries.adapter import WrittenObjects, changed, no_removal
from bicliques.models.libraries.pyomo import bounds
from bicliques.models.libraries.pyomo.values import check_values
from bicliques.models.program.program import Program

RELATIONS: dict[int, Callable[[Any, Any], Any]] = {
    LE: lambda body, rhs: InequalityExpression((body, rhs), False),
    EQ: lambda body, rhs: EqualityExpression((body, rhs)),
    GE: lambda body, rhs: InequalityExpression((rhs, body), False),
}


class WrittenBlock(WrittenObjects):
    """Its model is the new block."""

    def values(self, columns: Sequence[int]) -> list[float | None]:
        if self.model.parent_block() is None:
            raise changed("its block was deleted")
        if not self.model.active and not self._transformed():
            raise changed("its block was deactivated")
        if not self.applies():
            return [0] * len(columns)
        found = [core.value(x, exception=False) for x in self.variables(columns)]
        if None not in found:
            check_values(self.model.model())
        return found

    def applies(self) -> bool:
        chosen = (one.binary_indicator_var.value for one in disjuncts_over(self.model))
        return all(value is None or value > 0.5 for value in chosen)

    def _transformed(self) -> list[Any]:
        found = disjuncts_over(self.model)
        return [one for one in found if one.transformation_block is not None]

    def remove(self) -> None:
        if done := self._transformed():
            raise no_removal(
                f"the disjunct {done[0].name} was transformed, which copied the rows; "
                "remove before transforming"
            )
        if (parent := self.model.parent_block()) is not None:
            for variable in self.columns[: self.width]:
                variable.fix(0)
            parent.del_component(self.model)


def disjuncts_over(part: Any) -> Iterator[Any]:
    while (part := part.parent_block()) is not None:
        if isinstance(part, DisjunctData):
            yield part


def new_block(program: Program, items: Sequence[Any]) -> WrittenBlock:
    """`items` are the expressions that the program's variables stand for."""
    block = core.Block(concrete=True)
    theirs = [_unitless(items[i]) for i in program.variables]
    columns = [*_add_variables(block, program), *theirs]
    growth = {}  # of each live variable's reach, since now
    for variable, sense in program.live:
        reach = bounds.reach(items[variable])
        if _has_units(items[variable]):
            reach = reach / units.get_units(reach)
        growth[program.column_of[variable], sense] = reach / (core.value(reach) or 1)
    # To make an index set of its own would take longer than a short curve's rows do.
    block.add_component("rows", made := core.Constraint(core.Any))
    rows = [made.add(*row) for row in enumerate(_relations(program, columns, growth))]
    return WrittenBlock(block, columns, program.system.width, rows)


def _unitless(item: Any) -> Any:
    """The number of its own units, in which the breakpoints are read."""
    return item / units.get_units(item) if _has_units(item) else item


def _has_units(item: Any) -> bool:
    if item.is_variable_type():
        return item.get_units() is not None
    return any(map(_has_units, identify_variables(item)))


def _add_variables(block: Any, program: Program) -> list[Any]:
    """Each gets both bounds, as the transformations of `pyomo.gdp` need."""
    made = core.Var(core.SetOf(range(program.system.width)), domain=core.UnitInterval)
    block.add_component("columns", made)
    columns = list(made.values())
    for x, (lower, upper, integer) in zip(columns, program.ranges(), strict=True):
        if (lower, upper) != (0, 1):
            x.domain = core.Integers if integer else core.Reals
            x.bounds = None if lower == -inf else lower, None if upper == inf else upper
        elif integer:
            x.domain = core.Binary
    return columns


def _relations(
    program: Program, columns: list[Any], growth: dict[tuple[int, int], Any]
) -> Iterator[Any]:
    """Most of the cost is the garbage collector's, so few objects are made."""
    system, rows = program.system, program.system.rows
    plain = all(column.is_variable_type() for column in columns[system.width :])
    numbers, values = rows.columns.tolist(), rows.values.tolist()
    entries = [columns[j] for j in numbers]
    sides = zip(system.senses.tolist(), system.rhs.tolist(), strict=True)
    for (start, end), (sense, right) in zip(
        pairwise(rows.starts.tolist()), sides, strict=True
    ):
        factors, variables = values[start:end], entries[start:end]
        if growth and (live := [j for j in numbers[start:end] if (j, sense) in growth]):
            by = growth[live[0], sense]
            pairs = zip(numbers[start:end], factors, strict=True)
            factors, right = (
                [c if j == live[0] else c * by for j, c in pairs],
                right * by,
            )
            left = sum(map(mul, factors, variables))
        elif factors == [1, -1] and not right:
            left, right = variables
        elif plain or all(x.is_variable_type() for x in variables):
            terms = zip(factors, variables, strict=True)
            left = LinearExpression(
                [p[1] if p[0] == 1 else MonomialTermExpression(p) for p in terms]
            )
        else:
            left = core.quicksum(map(mul, factors, variables))
        yield RELATIONS[sense](left, right)
