"""Mathematics as pieces between which a line may break, before it has a width."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias


class Row(NamedTuple):
    """Two sides, each as the pieces between which a line may break."""

    left: Sequence[str]
    sign: str
    right: Sequence[str]


class Aligned(NamedTuple):
    """Lines whose signs stand one above the other. A line's rows stand side by side
    if all of them fit."""

    lines: Sequence[Sequence[Row]]


class Centred(NamedTuple):
    """Pieces that flow from line to line."""

    pieces: Sequence[str]


class Table(NamedTuple):
    """Headings, and then rows, of cells that are pieces. Cells in a column of kind "l"
    may break. If that is not enough, the headings are the `brief` ones."""

    cells: Sequence[Sequence[Sequence[str]]]
    kinds: str
    brief: Sequence[Sequence[str]] | None = None


class Case(NamedTuple):
    value: Sequence[str]
    where: str


class Cases(NamedTuple):
    name: str
    cases: Sequence[Case]


Section: TypeAlias = Aligned | Centred | Table | Cases


def rows(*each: Row) -> Aligned:
    return Aligned([[row] for row in each])


def commas(items: Sequence[str]) -> list[str]:
    return [f"{item}," for item in items[:-1]] + list(items[-1:])


def enclosed(before: str, pieces: Sequence[str], after: str) -> list[str]:
    """The pieces between brackets, which no line break parts from them."""
    found = list(pieces) or [""]
    found[0] = before + found[0]
    found[-1] += after
    return found


def spaced(items: Sequence[str | Sequence[str]]) -> Centred:
    """Short statements, with space between them."""
    each = [[item] if isinstance(item, str) else list(item) for item in items]
    ended = [enclosed("", item, r", \quad") for item in each[:-1]] + each[-1:]
    return Centred([piece for item in ended for piece in item])


def words(sentence: str) -> list[str]:
    """Plain words as pieces."""
    return [rf"\text{{ {word}}}" for word in sentence.split()]


def infixed(sign: str, each: Sequence[Sequence[str]], first: str = "") -> list[str]:
    """The operands' pieces with a sign between them, and perhaps another before all."""
    found: list[str] = []
    for operand in each:
        before = sign if found else first
        found += enclosed(f"{before} " if before else "", operand, "")
    return found
