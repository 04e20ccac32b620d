"""Pyomo: one new block, built aside and attached last.

An expression is numbered like a variable and kept whole, so that its mutable
parameters stay live.
"""

from typing import Any

from pyomo import core
from pyomo.core.base.block import BlockData
from pyomo.core.base.boolean_var import BooleanVarData
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice
from pyomo.core.expr import identify_variables
from pyomo.core.expr.numvalue import NumericValue
from pyomo.core.kernel.base import ICategorizedObject
from pyomo.dae import ContinuousSet

from bicliques.core.errors import InvalidInput, WrongType
from bicliques.linear.names import unused
from bicliques.models.libraries.adapter import Adapter, Written, foreign, not_affine
from bicliques.models.libraries.labelled import Labelled
from bicliques.models.libraries.pyomo import bounds
from bicliques.models.libraries.pyomo.block import new_block
from bicliques.models.program.affine import Affine, Range, number
from bicliques.models.program.names import safe
from bicliques.models.program.program import Program

_KERNEL = "pyomo.kernel is not supported; build the model with pyomo.environ"
_VARIABLES = (core.Var, core.BooleanVar)


class Pyomo(Adapter):
    def __init__(self, model: Any, items: list[Any] | None = None):
        if isinstance(model, ICategorizedObject):
            raise WrongType(_KERNEL)
        if not isinstance(model, BlockData) or _is_abstract(model):
            raise WrongType(
                f"model must be a ConcreteModel or one block, not {model!r:.60}"
            )
        self.model, self.root = model, model.model()
        self.numbers: dict[int, int] = {}  # by the id of an item
        self.items: list[Any] = items or []
        self.created: list[Any] = []  # members that did not exist before the call
        self.sizes: list[tuple[Any, int]] = []  # of each indexed variable's set
        self.followed: dict[int, Any] = {}  # each item's reach, as the rows have it

    def read(self, value: Any) -> Affine | Labelled[Affine] | None:
        if isinstance(value, IndexedComponent_slice):
            self._fill(value)
            return self._indexed(core.Reference(value))
        if isinstance(value, ICategorizedObject):
            raise WrongType(_KERNEL)
        if isinstance(value, core.Component) and value.is_indexed():
            self._fill(value)
            return self._indexed(value)
        known = isinstance(value, NumericValue | BooleanVarData)
        return self._one(value) if known else None

    def _fill(self, array: Any) -> None:
        """Make the members that Pyomo makes only on first use: a slice or a reference
        passes over those."""
        if isinstance(array, IndexedComponent_slice):
            for component in _sliced(array):
                self._fill(component)
        elif not array.is_constructed():
            raise InvalidInput(f"{array.name} is not in a concrete model yet")
        elif array.is_reference():
            if isinstance(array.referent, IndexedComponent_slice | core.Component):
                self._fill(array.referent)
        elif array.is_indexed():
            index = array.index_set()
            _check_settled(array)
            if (
                array.ctype in _VARIABLES
                and index.isfinite()
                and len(array) < len(index)
            ):
                self.created += [array[i] for i in index if i not in array]

    def _indexed(self, component: Any) -> Labelled[Affine]:
        if component.ctype not in (*_VARIABLES, core.Expression, core.Param, None):
            raise not_affine(component.name)
        index, members = component.index_set(), dict(component.items())
        if not index.isfinite() and not members:
            raise InvalidInput(f"{component.name} has no members yet; list them")
        if index.isfinite() and not isinstance(component, core.VarList):
            self.sizes.append((component, len(index)))
        sets = index.subsets(expand_all_set_operators=False)
        names = [one.local_name if one.parent_block() else None for one in sets]
        items = list(map(self._one, members.values()))
        return Labelled.keyed(items, list(members), names, binding=False)

    def _one(self, item: Any) -> Affine:
        if isinstance(item, BooleanVarData):
            item = _binary(item)
        if not isinstance(item, NumericValue):
            if hasattr(item, "is_expression_type"):
                raise not_affine(item)
            return number(float(item))
        if item.is_variable_type():
            variables = [item]
        elif not item.is_potentially_variable() and bounds.is_settled(item):
            return number(float(core.value(item)))
        elif item.polynomial_degree() in (0, 1):
            variables = list(identify_variables(item))
        else:
            raise not_affine(item)
        for variable in variables:
            # A block that is not yet attached may use its future parent's variables.
            if isinstance(self.root, core.Model) and variable.model() is not self.root:
                raise foreign(variable.name)
        if id(item) not in self.numbers:
            self.numbers[id(item)] = len(self.items)
            self.items.append(item)
        return Affine((self.numbers[id(item)],))

    def name(self, variable: int) -> str:
        return str(self.items[variable])

    def ranges(self, variables: list[int], lasting: bool) -> list[Range]:
        return [bounds.range_of(self.items[i], lasting) for i in variables]

    def reaches(self, variables: list[int]) -> dict[int, float]:
        for i in set(variables).difference(self.followed):
            if (reach := bounds.reach(self.items[i])) is not None:
                self.followed[i] = reach
        return {
            i: core.value(self.followed[i]) for i in variables if i in self.followed
        }

    def outgrown(self) -> str | None:
        grown = (array for array, size in self.sizes if len(array.index_set()) > size)
        return next((str(array.name) for array in grown), None)

    def abandon(self) -> None:
        for member in self.created:
            del member.parent_component()[member.index()]

    def write(self, program: Program, name: str | None) -> Written:
        written = new_block(program, self.items)
        prefix = name if name and name.isidentifier() else safe(name)
        if hasattr(type(self.model), prefix):  # such as "write"
            prefix += "_2"
        taken = vars(self.model).__contains__  # Pyomo's hasattr is slow
        self.model.add_component(unused(prefix, taken), written.model)
        return written


def _is_abstract(model: Any) -> bool:
    """An instance in the making, which a `BuildAction` sees, is not."""
    if not isinstance(model, core.AbstractModel) or model.is_constructed():
        return False
    return not any(part.is_constructed() for part in model.component_objects(core.Var))


def _sliced(whole: Any) -> list[Any]:
    """The components that a slice runs through. Pyomo has no public way to tell."""
    steps = whole._call_stack[: whole._len]
    found = [steps[0][1][0]]
    for length, (kind, *_) in enumerate(steps, 1):
        if kind == IndexedComponent_slice.get_attribute:
            head = whole.duplicate()
            head._len = length
            found += [one for one in head if isinstance(one, core.Component)]
    return found


def _check_settled(array: Any) -> None:
    for one in array.index_set().subsets():
        if isinstance(one, ContinuousSet) and not one.get_discretization_info():
            raise InvalidInput(
                f"{array.name} will gain members when {one.name} is discretised; call "
                "add_to after that, or from the rule of a Block on that set"
            )


def _binary(boolean: Any) -> Any:
    if (binary := boolean.get_associated_binary()) is None:
        raise InvalidInput(
            f"the BooleanVar {boolean.name} has no binary; give it one with "
            "associate_binary_var, or pass a binary Var"
        )
    return binary
