"""Pyomo's sets. One in a disjunct is rewritten there, by the rows that hold there."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from math import inf
from typing import Any

import numpy as np
from pyomo import core
from pyomo.core.base.indexed_component import ActiveIndexedComponent
from pyomo.core.expr import identify_variables, is_potentially_variable
from pyomo.gdp import Disjunct
from pyomo.repn import generate_standard_repn

from bicliques.linear.model import Matrix, ends
from bicliques.linear.sparse import Sparse
from bicliques.models.libraries.adapter import SetReader
from bicliques.models.libraries.pyomo import bounds
from bicliques.models.libraries.pyomo.adapter import Pyomo
from bicliques.models.libraries.pyomo.block import disjuncts_over
from bicliques.models.program.program import Program
from bicliques.models.program.sets import BoundsOf, ModelPart, OrderedSet

_INSIDE = (core.Block, Disjunct)


def _active(model: Any, kind: Any) -> Iterator[Any]:
    yield from model.component_data_objects(kind, active=True, descend_into=_INSIDE)


@contextmanager
def _unfixed(model: Any) -> Iterator[None]:
    """A fixed variable may be freed later, so it counts by its bounds."""
    every = model.model().component_data_objects(core.Var, descend_into=_INSIDE)
    fixed = [variable for variable in every if variable.fixed]
    try:
        for variable in fixed:
            variable.fixed = False
        yield
    finally:
        for variable in fixed:
            variable.fixed = True


def _kinds_in_use(block: Any, active: Any = None, descend_into: Any = True) -> Any:
    """A block's `collect_ctypes`, which hides sets that are all inactive from Pyomo's
    LP writer. Pickled models refer to it by this name."""
    kinds = type(block).collect_ctypes(block, active, descend_into)
    if not descend_into:
        in_use = type(block).collect_ctypes(block, True, False)
        kinds -= {core.SOSConstraint} - in_use
    return kinds


class PyomoSets(SetReader):
    """Numbers the variables. It leaves out rows that are nonlinear, or that have a
    mutable parameter, since a bound that came from one could go stale."""

    def __init__(self, model: Any):
        Pyomo(model)  # which refuses what is no concrete block
        self.model, self.found = model, list(_active(model, core.SOSConstraint))
        self.by_scope: defaultdict[Any, list[OrderedSet]] = defaultdict(list)
        self.variables: list[Any] = []
        self.numbers: dict[int, int] = {}
        self.scopes: dict[Any, Any] = {}
        self.rows_of: defaultdict[Any, list[int]] = defaultdict(list)
        self.users: defaultdict[int, set[Any]] = defaultdict(set)

    def parts(self) -> list[ModelPart]:
        for one in self.found:
            self.by_scope[self.scope_of(one)].append(self.set_of(one))
        if not self.found:
            return []
        matrix, parts = self.matrix(), []
        for scope, sets in self.by_scope.items():
            holding = dict.fromkeys([scope, *disjuncts_over(scope), self.model])
            rows = [i for one in holding for i in self.rows_of[one]]
            parts.append(ModelPart(matrix.keeping(np.array(rows, int)), sets))
        self.order = list(self.by_scope)
        return parts

    def write(self, part: int, program: Program | None, bounds: BoundsOf) -> None:
        scope = self.order[part]
        if program:
            Pyomo(scope, self.variables).write(program, None)
        if scope is not self.model:
            self.bound_locals(scope, self.by_scope[scope], bounds)

    def remove_sets(self) -> None:
        """Pyomo's LP writer begins a section for sets even if they are inactive, and
        HiGHS refuses that. So they are filed under a more general type."""
        rewritten = set(map(id, self.found))
        for one in self.found:
            one.deactivate()
        for block in {one.parent_block() for one in self.found}:
            for sets in list(block.component_map(core.SOSConstraint).values()):
                if rewritten.issuperset(map(id, sets.values())):
                    sets.deactivate()
                    block.reclassify_component_type(sets, ActiveIndexedComponent)
                else:  # the user turned it off, and may turn it on again
                    block.collect_ctypes = partial(_kinds_in_use, block)

    def columns(self, variables: Any) -> list[int]:
        for variable in variables:
            if id(variable) not in self.numbers:
                self.numbers[id(variable)] = len(self.variables)
                self.variables.append(variable)
        return [self.numbers[id(variable)] for variable in variables]

    def scope_of(self, component: Any) -> Any:
        """The nearest disjunct around it, or else the model."""
        if (block := component.parent_block()) not in self.scopes:
            inner = next(disjuncts_over(component), self.model)
            outer = inner in disjuncts_over(self.model)
            self.scopes[block] = self.model if outer else inner
        return self.scopes[block]

    def set_of(self, one: Any) -> OrderedSet:
        pairs = list(one.get_items())
        members = self.columns([variable for variable, _ in pairs])
        weights = [core.value(weight) for _, weight in pairs]
        return OrderedSet.of(one.name, one.level, members, weights)

    def matrix(self) -> Matrix:
        lengths, columns, values, limits = list[int](), list[int](), list[float](), []
        with _unfixed(self.model):
            for row in _active(self.model, core.Constraint):
                # An end may be a fixed variable, which is not fixed just now.
                low, body, high = (
                    row.to_bounded_expression(False)
                    if row.expr.nargs() < 3
                    else row.expr.args
                )
                sides = (low, high)
                if any(is_potentially_variable(x) for x in sides):
                    continue
                form = generate_standard_repn(
                    body, compute_values=False, quadratic=False
                )
                numbers = (
                    form.constant,
                    *form.linear_coefs,
                    *(x for x in sides if x is not None),
                )
                if form.is_linear() and _are_constant(numbers):
                    self.rows_of[self.scope_of(row)].append(len(lengths))
                    lengths.append(len(form.linear_vars))
                    columns += self.columns(form.linear_vars)
                    values += form.linear_coefs
                    limits.append(
                        np.array(_ends(low, high)) - core.value(form.constant)
                    )
        ranges, reaches = list[tuple[float, ...]](), {}
        for j, variable in enumerate(self.variables):
            given = variable.lower, variable.upper
            for bound in given:
                bounds.value_of(bound, variable)  # which refuses one with no value
            kept = [x if x is None or bounds.is_settled(x) else None for x in given]
            is_live = any(x is not y for x, y in zip(given, kept, strict=True))
            if is_live and (reach := bounds.reach(variable)) is not None:
                reaches[j] = core.value(reach) or 1
            ranges.append(bounds.with_fixed_value(variable, *_ends(*kept)))
        fixed = {
            j: x.value
            for j, x in enumerate(self.variables)
            if x.fixed and x.value is not None
        }
        lower, upper = ends(ranges).reshape(-1, 2).T
        least, most = ends(limits).reshape(-1, 2).T
        integer = np.array([variable.is_integer() for variable in self.variables], bool)
        rows = Sparse.of(
            lengths,
            columns,
            [x if type(x) in (int, float) else core.value(x) for x in values],
        ).without_zeros()
        return Matrix(
            lower, upper, integer, rows, least, most, self.name, reaches, fixed
        )

    def name(self, j: int) -> str:
        return str(self.variables[j].name)

    def bound_locals(self, scope: Any, sets: list[OrderedSet], best: BoundsOf) -> None:
        """`pyomo.gdp` needs declared bounds. A member that nothing outside the disjunct
        uses, such as a weight of `Piecewise`, can take those that hold inside it."""
        if not self.users:
            for kind in core.Constraint, core.Objective:
                for one in _active(self.model, kind):
                    for variable in identify_variables(one.expr):
                        self.users[id(variable)].add(self.scope_of(one))
        for j in (j for one in sets for j in one.members.tolist()):
            variable, (lower, upper) = self.variables[j], best(j)
            if self.scope_of(variable) is scope and self.users[id(variable)] <= {scope}:
                if variable.lb is None and lower > -inf:
                    variable.setlb(min(0, lower))
                if variable.ub is None and upper < inf:
                    variable.setub(max(0, upper))


def _are_constant(numbers: tuple[Any, ...]) -> bool:
    return set(map(type, numbers)) <= {int, float} or all(
        map(bounds.is_settled, numbers)
    )


def _ends(lower: Any, upper: Any) -> tuple[float, float]:
    return (
        -inf if lower is None else core.value(lower),
        inf if upper is None else core.value(upper),
    )
