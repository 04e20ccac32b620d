"""Step one: what the user passed, as tables of things and of affine expressions."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial
from math import inf, isfinite, nan
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.nodes import Nodes, counted
from bicliques.formulations.choose import Thing
from bicliques.formulations.formulation import Formulation
from bicliques.geometry.union import PolytopeUnion
from bicliques.modelling.affine import ONE, Affine, number
from bicliques.modelling.library import Adapter, ranges_of
from bicliques.modelling.tables import Table, gather

Addable: TypeAlias = Thing | Formulation

_THING = "thing must be a PolytopeUnion, Disjunction, Cover, Scheme or Formulation"
_VARIABLE = "expected this model's variables or affine expressions"
_BOUND = "bounds must be numbers: an upper bound, or a tuple (lower, upper)"
_ALWAYS = Table([ONE])


class Bounds(NamedTuple):
    """A lower bound of NaN stands for the variable's own, or 0 if it has none."""

    lower: Table[float]
    upper: Table[float]


class Arguments(NamedTuple):
    """`nodes` is given for a bare disjunction. Its variables are a table for each
    node, or one table that has an axis for the nodes."""

    things: Table[Addable]
    variables: list[Table[Affine]]
    switches: Table[Affine]
    nodes: Nodes | None = None
    bounds: Bounds | None = None

    @property
    def has_node_axis(self) -> bool:
        one = len(self.variables) == 1 and bool(self.variables[0].axes)
        return one and self.nodes is not None


def region_of(thing: Addable) -> PolytopeUnion | None:
    found = thing.region if isinstance(thing, Formulation) else thing
    return found if isinstance(found, PolytopeUnion) else None


def read_arguments(
    adapter: Adapter, thing: Any, variables: Sequence[Any], active: Any, bounds: Any
) -> Arguments:
    things = gather(_THING, thing, _thing)
    present = [one for one in things.items if one is not None]
    read = partial(_expression, adapter)
    switches = _ALWAYS
    if active is not None:
        switches = gather(_VARIABLE, active, lambda x: ONE if x is None else read(x))
    if not present:
        return Arguments(
            things, [gather(_VARIABLE, x, read) for x in variables], switches
        )

    first, needs = present[0], set(map(_needs, present))
    if len(needs) > 1:
        raise InvalidInput("the things must all take the same number of variables")
    count, bare = needs.pop()
    if (
        not bare
        and len(variables) == 1 < count
        and isinstance(variables[0], list | tuple)
    ):
        variables = variables[0]
    tables = [gather(_VARIABLE, x, read) for x in variables]
    if bounds is not None and not (bare and tables):
        raise InvalidInput("bounds applies only to a bare disjunction's variables")
    arguments = Arguments(
        things,
        tables,
        switches,
        first.nodes if bare else None,
        _bounds(adapter, bounds),
    )
    if arguments.has_node_axis:
        if any(one.nodes != first.nodes for one in present):
            raise InvalidInput(
                "one array of variables needs the same nodes in each thing"
            )
    elif len(tables) != count and (tables or not bare):
        raise InvalidInput(
            f"{first!r} takes {counted(count, 'variable')}, "
            f"one a {'node' if bare else 'coordinate'}, not {len(tables)}"
        )
    return arguments


def _thing(value: object) -> Addable | None:
    return value if isinstance(value, Addable) else None


def _needs(thing: Addable) -> tuple[int, bool]:
    """How many variables a thing takes, and whether it is a bare disjunction."""
    if region := region_of(thing):
        region.check_numeric()
    return (region.dimension, False) if region else (len(thing.nodes), True)


def _number(value: Any) -> float | None:
    return float(value) if isinstance(value, Real | Decimal | np.bool_) else None


def _expression(adapter: Adapter, value: Any) -> Affine | Table[Affine] | None:
    if (found := adapter.read(value)) is not None:
        return found
    if (constant := _number(value)) is None:
        return None
    if not isfinite(constant):
        raise InvalidInput(f"a variable is given as {value}, not a finite number")
    return number(constant)


def _bounds(adapter: Adapter, bounds: Any) -> Bounds | None:
    if bounds is None:
        return None
    if not isinstance(bounds, tuple):
        return Bounds(Table([nan]), _bound(adapter, bounds, inf))
    if len(bounds) != 2:
        raise InvalidInput(f"{_BOUND}; for a bound on each variable, give a list")
    return Bounds(_bound(adapter, bounds[0], -inf), _bound(adapter, bounds[1], inf))


def _bound(adapter: Adapter, value: Any, default: float) -> Table[float]:
    """One end of `bounds`. Numbers may be a library's parameters."""

    def read(one: Any) -> Affine | Table[Affine] | None:
        constant = default if one is None else _number(one)
        return adapter.read(one) if constant is None else number(constant)

    table = gather(_BOUND, value, read)
    return Table(
        [default if x is None else _value(adapter, x) for x in table.items],
        table.axes,
        table.listed,
    )


def _value(adapter: Adapter, expression: Affine) -> float:
    variables = expression.variables
    lower, upper, _ = ranges_of(adapter, [expression])[0]
    if lower != upper:
        raise (WrongType if variables else InvalidInput)(
            f"{_BOUND}, not {'a variable' if variables else lower}"
        )
    return lower
