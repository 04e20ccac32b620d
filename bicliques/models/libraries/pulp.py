"""PuLP 3.3 and 4, which have no bulk interface: a constraint a row."""

from collections.abc import Hashable, Iterator, Sequence
from math import inf
from numbers import Real
from typing import Any

import numpy as np
import pulp

from bicliques.core.arguments import expect
from bicliques.core.errors import WrongType
from bicliques.linear.model import Matrix, ends
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import OPERATORS
from bicliques.models.libraries.adapter import (
    Adapter,
    SetReader,
    Written,
    WrittenObjects,
    changed,
    foreign,
    is_broken,
    no_removal,
    not_a_solution,
    not_affine,
)
from bicliques.models.program.affine import Affine, Range
from bicliques.models.program.names import fresh_names, safe
from bicliques.models.program.program import Program
from bicliques.models.program.sets import BoundsOf, ModelPart, OrderedSet

# PuLP 4 ties a variable to a model, and builds an expression by a class method.
_TIED = hasattr(pulp.LpAffineExpression, "from_list")
_expression = pulp.LpAffineExpression.from_list if _TIED else pulp.LpAffineExpression


class Pulp(Adapter):
    def __init__(self, model: Any):
        self.model: Any = expect("model", model, pulp.LpProblem)
        self.numbers: dict[Hashable, int] = {}
        self.seen: list[Any] = []

    def read(self, value: Any) -> Affine | None:
        if isinstance(value, pulp.LpVariable):
            return Affine((self.number(value),))
        if not isinstance(value, pulp.LpAffineExpression | pulp.LpConstraint):
            return None
        if getattr(value, "sense", None) is not None:
            raise not_affine(value)
        pairs = list(value.items())
        variables = [self.number(variable) for variable, _ in pairs]
        return Affine(variables, [c for _, c in pairs], value.constant)

    def number(self, variable: Any) -> int:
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

    def ranges(self, variables: list[int], lasting: bool) -> list[Range]:
        return [_range(self.seen[i], lasting) for i in variables]

    def write(self, program: Program, name: str | None) -> Written:
        model, system, stem = self.model, program.system, safe(name)
        if not stem[:1].isalpha():  # PuLP 4 reserves a leading underscore
            stem = f"bicliques{stem}"
        names = fresh_names(program, stem, model, self._taken)
        columns = [
            model.add_variable(
                text,
                None if lower == -inf else lower,
                None if upper == inf else upper,
                pulp.LpInteger if integer else pulp.LpContinuous,
            )
            for text, (lower, upper, integer) in zip(
                names.columns, program.ranges(), strict=True
            )
        ]
        columns += [self.seen[i] for i in program.variables]
        sides = zip(
            system.senses.tolist(), system.rhs.tolist(), names.rows, strict=True
        )
        for terms, (sense, rhs, text) in zip(
            program.terms(columns), sides, strict=True
        ):
            model.addConstraint(OPERATORS[sense](_expression(terms), rhs), text)
        rows = list(map(model.get_constraint_by_name, names.rows))
        return _Written(model, columns, system.width, rows)

    def _taken(self) -> list[str]:
        model = self.model
        return [one.name or "" for one in (*model.variables(), *model.constraints())]


def _range(variable: Any, lasting: bool) -> Range:
    """`unfixValue` goes back to the bounds that a variable was made with."""
    lower, upper = [variable.lowBound], [variable.upBound]
    if lasting and lower == upper:
        lower.append(getattr(variable, "_lowbound_original", lower[0]))
        upper.append(getattr(variable, "_upbound_original", upper[0]))
    return Range(
        -inf if None in lower else min(lower),
        inf if None in upper else max(upper),
        variable.cat in (pulp.LpInteger, pulp.LpBinary),
    )


class _Written(WrittenObjects):
    def values(self, columns: Sequence[int]) -> list[float | None] | None:
        """PuLP leaves numbers in the variables even where the solve failed."""
        if _TIED:  # which keeps no status on the problem, so the numbers must speak
            _check_values(self.model)
        elif len(self._standing()) < len(self.rows):
            raise changed("some of the rows that it added were deleted")
        elif self.model.sol_status not in (
            pulp.LpSolutionOptimal,
            pulp.LpSolutionIntegerFeasible,
        ):
            return None
        return [x.value() for x in self.variables(columns)]

    def _standing(self) -> list[Any]:
        named = self.model.get_constraint_by_name
        return [row for row in self.rows if named(row.name) is row]

    def remove(self) -> None:
        """PuLP has no public way. It collects its variables again when next asked."""
        if _TIED:
            raise no_removal("PuLP 4 deletes no constraint; build the model again")
        model, gone = self.model, {row.name for row in self._standing()}
        for name in gone:
            del model._constraints[name]
        model.modifiedConstraints = [
            row for row in model.modifiedConstraints if row.name not in gone
        ]
        model._variables, model._variable_ids = [], {}
        for variable in self.columns[: self.width]:
            variable.bounds(0, 0)


def _check_values(model: Any) -> None:
    """Raise unless they satisfy the model. A variable that is new has no value."""
    for x in model.variables():
        lower, upper, _ = _range(x, lasting=False)
        value = x.value()
        if value is not None and is_broken(
            max(lower - value, value - upper), [(1, value)]
        ):
            raise not_a_solution(f"the bounds of {x.name}")
    for row in model.constraints():
        terms = [(c, x.value()) for x, c in row.items()]
        if all(value is not None for _, value in terms):
            gap = sum(c * value for c, value in terms) + row.constant
            if is_broken(-row.sense * gap if row.sense else abs(gap), terms):
                raise not_a_solution(row.name or row)


def _matrix(adapter: Pulp) -> Matrix:
    lengths, columns, values, limits, senses = [], list[int](), list[float](), [], []
    for row in adapter.model.constraints():
        pairs = list(row.items())
        columns += [adapter.number(x) for x, _ in pairs]
        values += [c for _, c in pairs]
        lengths.append(len(pairs))
        limits.append(-row.constant)
        senses.append(row.sense)
    ranges = adapter.ranges(list(range(len(adapter.seen))), lasting=True)
    lower, upper, integer = np.array(ranges, float).reshape(-1, 3).T
    sense = np.array(senses)
    return Matrix(
        ends(lower),
        ends(upper),
        integer > 0,
        Sparse.of(lengths, columns, values).without_zeros(),
        ends(np.where(sense >= 0, limits, -np.inf)),
        ends(np.where(sense <= 0, limits, np.inf)),
        adapter.name,
    )


class PulpSets(SetReader):
    """PuLP 3.3 has its sets in the dicts `sos1` and `sos2`."""

    def __init__(self, model: Any):
        self.model, self.adapter = model, Pulp(model)

    def parts(self) -> list[ModelPart]:
        sets = list(self._of_release_4() if _TIED else self._of_release_3())
        return [ModelPart(_matrix(self.adapter), sets)] if sets else []

    def _of_release_4(self) -> Iterator[OrderedSet]:
        """It has no public way to list them."""
        variables = {x.id: x for x in self.model.variables()}
        for i, (k, name, pairs) in enumerate(self.model._model.sos_export()):
            members = [self.adapter.number(variables[j]) for j, _ in pairs]
            yield OrderedSet.of(str(name or i), k, members, [w for _, w in pairs])

    def _of_release_3(self) -> Iterator[OrderedSet]:
        """A member goes by its name, as in the files that PuLP writes. After
        `fromDict`, a set holds other objects than the rows do."""
        model = self.model
        by_name = (
            {x.name: x for x in model.variables()} if model.sos1 or model.sos2 else {}
        )
        for k, sets in (1, model.sos1), (2, model.sos2):
            for name, given in sets.items():
                weighted = _weighted(str(name), given)
                named = (by_name.setdefault(x.name, x) for x, _ in weighted)
                members = list(map(self.adapter.number, named))
                yield OrderedSet.of(str(name), k, members, [w for _, w in weighted])

    def write(self, part: int, program: Program | None, bounds: BoundsOf) -> None:
        if program:
            self.adapter.write(program, None)

    def remove_sets(self) -> None:
        if _TIED:
            self.model.clear_sos()
        else:  # a copy of the model may share the dicts
            self.model.sos1, self.model.sos2 = {}, {}


def _weighted(name: str, given: Any) -> list[tuple[Any, float]]:
    """Each member with its weight. With no weights, the order is the one given."""
    if isinstance(given, list | tuple):
        pairs = [(member, None) for member in given]
    elif hasattr(given, "items"):
        pairs = list(given.items())
    else:
        raise WrongType(f"the set {name} must be a dict of variables and their weights")
    for member, _ in pairs:
        if not isinstance(member, pulp.LpVariable):
            raise WrongType(f"the set {name} has {member!r:.60}, which is no variable")
    if all(weight is None for _, weight in pairs):
        return [(member, i) for i, (member, _) in enumerate(pairs)]
    for member, weight in pairs:
        if not isinstance(weight, Real):
            raise WrongType(
                f"in the set {name}, {member} has the weight {weight!r:.40}"
            )
    return pairs  # type: ignore[return-value]
