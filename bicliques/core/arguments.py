"""Checks on arguments, so that a mistake is named where it is made."""

import importlib
import operator
import sys
from collections.abc import Collection, Iterator, Sized
from itertools import islice
from typing import Any, TypeVar

from bicliques.core.errors import InvalidInput, MissingExtra, WrongType
from bicliques.core.limits import LIMITS, check_limit

T = TypeVar("T")


def as_integer(name: str, value: Any, least: int = 1) -> int:
    """`value` as an int of at least `least`."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        is_symbolic = bool(getattr(value, "free_symbols", ()))
        hint = "; covers for every size are in covers.symbolic" if is_symbolic else ""
        raise WrongType(f"{name} must be an integer, not {value!r}{hint}")
    if value < least:
        raise InvalidInput(f"{name} must be at least {least}, not {value}")
    return operator.index(value)


def seconds(name: str, value: Any) -> float:
    """`value` as a duration."""
    if isinstance(value, bool | str) or not hasattr(value, "__float__"):
        raise WrongType(f"{name} must be a number of seconds, not {value!r}")
    if not value >= 0:
        raise InvalidInput(f"{name} must be at least 0 seconds, not {value}")
    return float(value)


def positive(name: str, value: Any) -> float:
    """`value` as a finite float above 0."""
    if isinstance(value, bool | str) or not hasattr(value, "__float__"):
        raise WrongType(f"{name} must be a number, not {value!r}")
    if not 0 < float(value) < float("inf"):
        raise InvalidInput(f"{name} must be a finite number above 0, not {value}")
    return float(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """`value`, which must be among `choices`."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise InvalidInput(f"{name} must be one of {listed}, not {value!r}")
    return value


def wrong_type(name: str, value: object, *kinds: type) -> WrongType:
    """The error for a `value` that is none of `kinds`."""
    wanted = " or ".join(kind.__name__ for kind in kinds)
    found = type(value).__name__
    hint = ""
    if found in ("SymbolicCover", "SymbolicGraph", "SymbolicDisjunction"):
        hint = "; give its sizes with subs"
    elif found in ("list", "tuple") and "Formulation" in wanted:
        hint = "; for sympy relations, use Formulation.from_sympy"
    return WrongType(f"{name} must be a {wanted}, not a {found}{hint}")


def expect(name: str, value: object, kind: type[T]) -> T:
    """`value`, which must be a `kind`."""
    if not isinstance(value, kind):
        raise wrong_type(name, value, kind)
    return value


def length(value: Sized) -> int:
    """`len`, which a vast range would overflow."""
    if isinstance(value, range):
        return (value[-1] - value[0]) // value.step + 1 if value else 0
    return len(value)


def items(name: str, value: Any) -> Iterator[Any]:
    """An iterator over `value`."""
    if type(value) is range:  # the one collection that is vast at no cost
        check_limit("listed", length(value), f"entries of {name}")
    try:
        iterator: Iterator[Any] = iter(value)
    except TypeError:
        raise WrongType(f"{name} must be a collection, not {value!r}") from None
    return iterator if isinstance(value, Sized) else _within_limit(name, iterator)


def _within_limit(name: str, iterator: Iterator[T]) -> Iterator[T]:
    """An iterator may have no end."""
    yield from islice(iterator, LIMITS["listed"])
    for _ in iterator:
        check_limit("listed", LIMITS["listed"] + 1, f"or more entries of {name}")


def two(name: str, value: Any) -> tuple[Any, Any]:
    """The two items of `value`."""
    found = tuple(items(name, value))
    if len(found) != 2:
        raise InvalidInput(f"{name} must be a pair, not {len(found)} items")
    return found


def require(module: str, extra: str) -> Any:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        remedy = f'in a clone of bicliques, run pip install ".[{extra}]"'
        if extra == "exact" and sys.platform == "win32":  # where that installs nothing
            remedy = f"it has no release for Windows, so use WSL, and there, {remedy}"
        raise MissingExtra(f"this needs {package}; {remedy}") from error


def shows_progress(progress: bool | None) -> bool:
    """By default, only in a terminal."""
    return bool(sys.stderr and sys.stderr.isatty()) if progress is None else progress


def time_to_prove(time_limit: float | None) -> float:
    """The seconds that a proof for every size may take: a minute, by default."""
    return seconds("time_limit", 60 if time_limit is None else time_limit)
