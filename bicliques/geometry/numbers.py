"""Reading a user's numbers, and keeping the exact ones exact."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from numbers import Rational, Real
from typing import Any

import numpy as np

from bicliques.core.arguments import length
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.limits import LIMITS, check_limit
from bicliques.core.nodes import Array
from bicliques.linear.arrays import Flags

LARGEST_EXACT = 2**53


def read(name: str, values: Any, symbols: bool = False) -> Array:
    """An array of any shape: of floats, of integers, or of the objects given. Those may
    have sympy's `symbols` in them, if allowed."""
    _check_not_live(name, values)
    if isinstance(values, range | list | tuple) or getattr(values, "shape", None):
        check_limit("points", length(values), f"entries of {name}")
    if type(values) is np.ndarray and values.dtype.kind in "fiu":
        return values
    if isinstance(values, np.ma.MaskedArray):
        return np.asarray(np.ma.filled(values.astype(float), np.nan))
    if isinstance(values, str | bytes | Mapping | set | frozenset):
        raise WrongType(f"{name} must be numbers in order, not {values!r:.60}")
    if hasattr(values, "is_indexed"):
        values = _parameters(name, values)
    if isinstance(values, Iterable) and not hasattr(values, "__array__"):
        values = list(islice(values, LIMITS["points"] + 1))
        check_limit("points", len(values), f"or more entries of {name}")
        kinds = set(map(type, values))
        if any(hasattr(x, "is_dcp") or hasattr(x, "is_indexed") for x in kinds):
            values = [_parameters(name, value) for value in values]
        if values and isinstance(values[0], Iterable):
            values = [
                read(f"{name}[{i}]", row, symbols) for i, row in enumerate(values)
            ]
    try:
        array = np.asarray(values)
    except ValueError:
        raise InvalidInput(f"the rows of {name} differ in length") from None
    if array.dtype.kind not in "fiub":
        for at, value in np.ndenumerate(array := np.array(values, object)):
            if not isinstance(value, Real | Decimal) and not _is_sympy(value, symbols):
                _check_not_live(name, value)
                raise WrongType(f"{name}{_index(at)} is {value!r}, not a real number")
    return array


def _check_not_live(name: str, value: Any) -> None:
    """Numbers are read once, so a later change to a parameter would be ignored."""
    if hasattr(type(value), "is_dcp"):
        raise WrongType(f"{name} has a CVXPY expression; pass its .value")
    is_pyomo_number = (
        hasattr(type(value), "is_numeric_type") and value.is_numeric_type()
    )
    if is_pyomo_number and not value.is_constant():
        raise WrongType(
            f"{name} has {value}, whose later changes would be ignored; pass "
            f"pyo.value({value}), or use a Param that is not mutable"
        )


def _parameters(name: str, value: Any) -> Any:
    """What a Pyomo `Param` holds, in the order of its index, whatever that is."""
    _check_not_live(name, value)
    if not hasattr(value, "is_indexed"):
        return value
    if not value.is_indexed():
        return value() if value.is_parameter_type() else value
    if not hasattr(value, "sparse_keys") or value.dim() != 1:
        raise WrongType(f"{name} must be numbers, or a Param with one index")
    if missing := [i for i in value.index_set() if i not in value]:
        raise InvalidInput(f"{name} has no value at the index {missing[0]!r}")
    return [_parameters(name, value[i]) for i in value.index_set()]


def _is_sympy(value: Any, symbols: bool) -> bool:
    """Is this a real constant of sympy's, such as pi, or an expression that may be?"""
    if getattr(value, "is_number", False):
        return bool(value.is_extended_real)
    return symbols and hasattr(value, "as_coeff_Mul") and value.is_real is not False


def unknown(array: Array) -> Flags:
    """Which entries have symbols in them."""
    if array.dtype != object:
        return np.zeros(array.shape, bool)
    flags = [bool(getattr(x, "free_symbols", ())) for x in array.ravel().tolist()]
    return np.array(flags, bool).reshape(array.shape)


def _index(at: Iterable[int]) -> str:
    return "".join(f"[{i}]" for i in at)


def floats(name: str, array: Array) -> Array:
    """The nearest floats, and NaN for what has symbols."""
    if array.dtype == object:
        array = np.where(unknown(array), np.nan, array)
    try:
        return array.astype(float, copy=False)
    except (OverflowError, ValueError):
        raise InvalidInput(f"{name} has a number that no float can hold") from None


def finite(name: str, array: Array) -> Array:
    """`array`, which must have no NaN and no infinity."""
    good = np.isfinite(floats(name, array))
    if not good.all() and not (good := good | unknown(array)).all():
        at = tuple(np.argwhere(~good)[0])
        raise InvalidInput(f"{name}{_index(at)} is {array[at]}, not a finite number")
    return array


def vector(name: str, values: Any, symbols: bool = False) -> Array:
    """One or more numbers in a row."""
    array = read(name, values, symbols)
    if array.ndim != 1 or not len(array):
        raise InvalidInput(
            f"{name} must be a row of one or more numbers, not of shape {array.shape}"
        )
    return array


def limits(name: str, values: Any) -> Array:
    """Amounts at which something ends, which a model needs to be finite."""
    array = vector(name, values, symbols=True)
    if np.isinf(floats(name, array)).any():
        raise InvalidInput(
            f"{name} cannot be infinite: give the most that could be bought or used"
        )
    return finite(name, array)


def point_list(name: str, values: Any) -> Array:
    """One or more points, a row each. Bare numbers are points on a line."""
    array = finite(name, read(name, values))
    if array.ndim not in (1, 2) or not array.size:
        raise InvalidInput(
            f"{name} must be one or more points, not of shape {array.shape}"
        )
    return array.reshape(len(array), -1)


def is_descending(name: str, axis: Array, repeats: bool) -> bool:
    """Which way breakpoints run. They must keep to it; symbols are taken to."""
    at = np.flatnonzero(~unknown(axis))
    axis = axis[at]
    up, down = axis[1:] > axis[:-1], axis[1:] < axis[:-1]
    ups, downs = np.count_nonzero(up), np.count_nonzero(down)
    descending = downs > ups or (downs == ups > 0 and down.argmax() < up.argmax())
    wrong = (up if descending else down) if repeats else ~(down if descending else up)
    if wrong.any():
        i = int(wrong.argmax()) + 1
        raise InvalidInput(
            f"{name}[{at[i]}] is {axis[i]} after {axis[i - 1]}, but breakpoints must "
            f"{'' if repeats else 'strictly '}ascend or descend"
        )
    return bool(descending)


def is_function(values: object) -> bool:
    """Is it to be sampled? A Pyomo `Param` can be called, but holds numbers."""
    return callable(values) and not hasattr(values, "is_indexed")


def sample(
    name: str,
    function: Callable[..., Any],
    points: Iterable[Any],
    symbols: bool = False,
) -> Array:
    """The function's values, from one call at each distinct point."""
    listed = list(map(tuple, points))
    found = {point: function(*point) for point in dict.fromkeys(listed)}
    return read(name, [found[point] for point in listed], symbols)


def side_by_side(parts: Iterable[Array]) -> Array:
    """The columns of all the parts, with no integer rounded."""
    tables = [part.reshape(len(part), -1) for part in parts]
    if any(t.dtype.kind in "iu" and _is_long(t) for t in tables):
        tables = [table.astype(object) for table in tables]
    return np.concatenate(tables, axis=1)


def _is_long(integers: Array) -> bool:
    return bool((abs(integers.astype(float)) >= LARGEST_EXACT).any())


def exactly(value: Any) -> Any:
    """A Fraction or sympy expression if given exactly, and otherwise a float."""
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal):
        return Fraction(value)
    if hasattr(value, "free_symbols") and not value.is_Float:
        return value
    return Fraction(float(value)) if float(value).is_integer() else float(value)


def exact_table(table: Array) -> Array:
    """`exactly` of each entry, so that arithmetic on them loses nothing more."""
    return np.array(list(map(exactly, table.ravel().tolist())), object).reshape(
        table.shape
    )


def substituted(table: Array, values: Mapping[Any, Any]) -> Array:
    """A table of exact numbers, with values for symbols that it has."""
    if not isinstance(values, Mapping):
        raise WrongType(f"subs takes a dict such as {{a: 1}}, not {values!r:.60}")
    result, where = table.copy(), unknown(table)
    present = {s for x in table[where] for s in x.free_symbols}
    named, pairs = {str(s): s for s in present}, {}
    for key, value in values.items():
        if key not in present and key not in named:
            listed = ", ".join(sorted(named)) or "none"
            raise InvalidInput(
                f"{key} is no symbol of this function, which has {listed}"
            )
        checked = vector(f"the value of {key}", np.array([value], object), True)[0]
        pairs[named.get(key, key)] = exactly(finite(str(key), np.array(checked))[()])
    result[where] = [x.subs(pairs, simultaneous=True) for x in table[where]]
    return read("the result", result, True)
