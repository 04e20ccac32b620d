"""Pyomo: one new block, built aside and attached last.

An expression is numbered like a variable and kept whole, so that its mutable
parameters stay live.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import inf
from operator import mul
from typing import Any

import numpy as np
from pyomo import core
from pyomo.common.collections import ComponentMap
from pyomo.core.base.block import BlockData
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice
from pyomo.core.base.units_container import units
from pyomo.core.expr import EqualityExpression, InequalityExpression, identify_variables
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression
from pyomo.core.expr.numvalue import NumericValue
from pyomo.core.kernel.base import ICategorizedObject
from pyomo.repn import generate_standard_repn

from bicliques.core.errors import InvalidInput, WrongType
from bicliques.linear.system import EQ, GE, LE
from bicliques.modelling.affine import Affine, Range, number
from bicliques.modelling.library import (
    Adapter,
    Written,
    WrittenObjects,
    foreign,
    not_affine,
)
from bicliques.modelling.names import safe, unused
from bicliques.modelling.program import Program
from bicliques.modelling.tables import Table

_RELATIONS: dict[int, Callable[[Any, Any], Any]] = {
    LE: lambda body, rhs: InequalityExpression((body, rhs), False),
    EQ: lambda body, rhs: EqualityExpression((body, rhs)),
    GE: lambda body, rhs: InequalityExpression((rhs, body), False),
}
_KERNEL = "pyomo.kernel is not supported; build the model with pyomo.environ"


class Pyomo(Adapter):
    def __init__(self, model: Any):
        if isinstance(model, ICategorizedObject):
            raise WrongType(_KERNEL)
        if not isinstance(model, BlockData) or _is_abstract(model):
            raise WrongType(
                f"model must be a ConcreteModel or one block, not {model!r:.60}"
            )
        self.model, self.root, self.numbers = model, model.model(), ComponentMap()
        self.items: list[Any] = []
        self.created: list[Any] = []  # members that did not exist before the call

    def read(self, value: Any) -> Affine | Table[Affine] | None:
        if isinstance(value, IndexedComponent_slice):
            return self._slice(value)
        if isinstance(value, ICategorizedObject):
            raise WrongType(_KERNEL)
        if isinstance(value, core.Component) and value.is_indexed():
            return self._indexed(value)
        return self._one(value) if isinstance(value, NumericValue) else None

    def _slice(self, value: Any) -> Table[Affine]:
        # A slice passes over members that have not been used yet.
        whole = value._call_stack[0][1][0] if hasattr(value, "_call_stack") else None
        if getattr(whole, "ctype", None) is core.Var:
            self._members(whole)
        return self._indexed(core.Reference(value))

    def _indexed(self, component: Any) -> Table[Affine]:
        if component.ctype not in (core.Var, core.Expression, core.Param, None):
            raise not_affine(component.name)
        members = self._members(component)
        sets = component.index_set().subsets(expand_all_set_operators=False)
        names = [one.local_name if one.parent_block() else None for one in sets]
        items = list(map(self._one, members.values()))
        return Table.keyed(items, list(members), names, binding=False)

    def _members(self, component: Any) -> dict[Any, Any]:
        """By index, with those that Pyomo makes only on first use."""
        index = component.index_set()
        if not component.is_constructed():
            raise InvalidInput(f"{component.name} is not in a concrete model yet")
        if not index.isfinite() and not len(component):
            raise InvalidInput(f"{component.name} has no members yet; list them")
        lazy = component.ctype is core.Var and not component.is_reference()
        if lazy and index.isfinite() and len(component) < len(index):
            self.created += [component[i] for i in index if i not in component]
        return dict(component.items())

    def _one(self, item: Any) -> Affine:
        if not isinstance(item, NumericValue):
            return number(float(item))
        if item.is_variable_type():
            variables = [item]
        elif item.polynomial_degree() in (0, 1):
            variables = list(identify_variables(item))
        else:
            raise not_affine(item)
        for variable in variables:
            # A block that is not yet attached may use its future parent's variables.
            if isinstance(self.root, core.Model) and variable.model() is not self.root:
                raise foreign(variable.name)
        if item not in self.numbers:
            self.numbers[item] = len(self.items)
            self.items.append(item)
        return Affine((self.numbers[item],))

    def name(self, variable: int) -> str:
        return str(self.items[variable])

    def ranges(self, variables: list[int]) -> list[Range]:
        """A fixed variable may be freed later, so it counts by its bounds."""
        return [_range(self.items[i], lambda _: True) for i in variables]

    def ranges_now(self, variables: list[int]) -> list[Range]:
        return [
            _range(self.items[i], lambda v: None not in v.bounds) for i in variables
        ]

    def abandon(self) -> None:
        for member in self.created:
            del member.parent_component()[member.index()]

    def write(self, program: Program, name: str | None) -> Written:
        block = core.Block(concrete=True)
        theirs = [_unitless(self.items[i]) for i in program.variables]
        columns = [*_add_variables(block, program), *theirs]
        rows = _add_rows(block, program, columns)
        prefix = name if name and name.isidentifier() else safe(name)
        own, kind = vars(self.model), type(self.model)  # Pyomo's hasattr is slow
        self.model.add_component(
            unused(prefix, lambda n: n in own or hasattr(kind, n)), block
        )
        return _Written(block, columns, program.system.width, rows)


class _Written(WrittenObjects):
    """Its model is the new block."""

    def values(self, columns: Sequence[int]) -> list[float | None]:
        return [core.value(self.columns[j], exception=False) for j in columns]

    def remove(self) -> None:
        if (parent := self.model.parent_block()) is not None:
            parent.del_component(self.model)


def _is_abstract(model: Any) -> bool:
    """An instance in the making, which a `BuildAction` sees, is not."""
    if not isinstance(model, core.AbstractModel) or model.is_constructed():
        return False
    return not any(part.is_constructed() for part in model.component_objects(core.Var))


def _range(item: Any, may_be_freed: Callable[[Any], bool]) -> Range:
    if item.is_variable_type() and not item.fixed:
        return _declared(item)
    freed = [v for v in identify_variables(item) if v.fixed and may_be_freed(v)]
    try:
        for variable in freed:
            variable.fixed = False
        found = generate_standard_repn(item, quadratic=False)
    finally:
        for variable in freed:
            variable.fixed = True
    if not found.is_linear():
        raise not_affine(item)
    ranges = dict(enumerate(map(_declared, found.linear_vars)))
    return Affine(list(ranges), found.linear_coefs, float(found.constant)).range(ranges)


def _declared(variable: Any) -> Range:
    lower, upper = variable.bounds
    return Range(
        -inf if lower is None else lower,
        inf if upper is None else upper,
        variable.is_integer(),
    )


def _unitless(item: Any) -> Any:
    """The number of its own units, in which the breakpoints are read."""
    variables = [item] if item.is_variable_type() else identify_variables(item)
    if all(variable.get_units() is None for variable in variables):
        return item
    return item / units.get_units(item)


def _add_variables(block: Any, program: Program) -> list[Any]:
    """Each gets both bounds, as the transformations of `pyomo.gdp` need."""
    system = program.system
    columns = np.empty(system.width, object)
    for kind, where in program.kinds():
        upper = system.upper[where]
        if unit := (upper == 1).all():
            domain = core.Binary if kind == "binary" else core.UnitInterval
        else:
            whole = kind == "integer"
            domain = core.NonNegativeIntegers if whole else core.NonNegativeReals
        made = core.Var(core.Any, dense=False, domain=domain)
        block.add_component(kind, made)
        members = _members(made, len(where))
        columns[where] = np.fromiter(members, object, len(where))
        for member, bound in () if unit else zip(members, upper.tolist(), strict=True):
            member.setub(None if bound == inf else bound)
    return list(columns.tolist())


def _members(made: Any, count: int) -> list[Any]:
    """Copies of the first, as Pyomo makes them for a dense `Var`."""
    first = made[0]
    members = [first, *map(first.copy, [first] * (count - 1))]
    for i, member in enumerate(members):
        member._index = i
    made._data.update(enumerate(members))
    return members


def _add_rows(block: Any, program: Program, columns: list[Any]) -> list[Any]:
    """Most of the cost is the garbage collector's, so few objects are made."""
    system, rows = program.system, program.system.rows
    plain = all(column.is_variable_type() for column in columns[system.width :])
    entries, values = [columns[j] for j in rows.columns.tolist()], rows.values.tolist()
    block.rows = made = core.Constraint(core.Any)
    sides = zip(system.senses.tolist(), system.rhs.tolist(), strict=True)
    found: list[Any] = []
    for (start, end), (sense, right) in zip(
        pairwise(rows.starts.tolist()), sides, strict=True
    ):
        factors, variables = values[start:end], entries[start:end]
        if factors == [1, -1] and not right:
            left, right = variables
        elif plain or all(x.is_variable_type() for x in variables):
            pairs = zip(factors, variables, strict=True)
            left = LinearExpression(
                [p[1] if p[0] == 1 else MonomialTermExpression(p) for p in pairs]
            )
        else:
            left = core.quicksum(map(mul, factors, variables))
        relation = _RELATIONS[sense](left, right)
        found.append(made._setitem_when_not_present(len(found), relation))
    return found
