"""Names for new variables and rows, which no file format misreads or confuses."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple
from weakref import WeakKeyDictionary

from bicliques.models.program.program import Program

_NUMBERED = re.compile(r"_[a-z]+(\d{1,15})$")
_next_number: WeakKeyDictionary[object, int] = WeakKeyDictionary()


class Names(NamedTuple):
    columns: list[str]
    rows: list[str]

    @staticmethod
    def of(program: Program, prefix: str, first: int = 0) -> "Names":
        """Names that end in numbers, from `first` up."""
        height = len(program.system.rows)
        return Names(
            [f"{prefix}_{s}{j}" for j, s in enumerate(program.symbols(), first)],
            [f"{prefix}_row{i}" for i in range(first, first + height)],
        )


def fresh_names(
    program: Program, prefix: str, model: object, taken: Callable[[], Iterable[str]]
) -> Names:
    """Names whose numbers this model has never had, whatever was removed from it."""
    count = max(program.system.width, len(program.system.rows))
    return Names.of(program, prefix, reserve(count, model, taken))


def reserve(count: int, model: object, taken: Callable[[], Iterable[str]]) -> int:
    """The first of some new numbers. What is `taken` is read only at the first call."""
    if model not in _next_number:
        numbered = filter(None, map(_NUMBERED.search, taken()))
        _next_number[model] = max((int(n[1]) + 1 for n in numbered), default=0)
    _next_number[model] += count
    return _next_number[model] - count


def safe(name: str | None) -> str:
    """A prefix that every file format takes. Different names stay different."""
    if name is None:
        return "bicliques"
    # A reader of .lp files takes these beginnings for numbers.
    text = re.sub(r"^(?=[0-9]|[eE][0-9]|(?i:inf|nan))", "_", name)
    return re.sub(r"[^A-Za-z0-9_]", lambda found: f"_{ord(found[0]):x}_", text)
