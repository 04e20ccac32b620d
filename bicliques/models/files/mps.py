"""The sets and indicators of an .mps file, as CPLEX, Gurobi, SCIP, CBC or lp_solve
write them."""

import re
from collections.abc import Iterator

from bicliques.core.errors import InvalidInput
from bicliques.models.files.found import (
    NamedIndicator,
    NamedSet,
    Split,
    indicator,
    level_of,
    number,
)

_KEPT = [
    "NAME",
    "OBJSENSE",
    "ROWS",
    "COLUMNS",
    "RHS",
    "RANGES",
    "BOUNDS",
    "QUADOBJ",
    "QMATRIX",
]
_OURS = ["SOS", "SETS", "INDICATORS", "LAZYCONS", "ENDATA"]
_REFUSED = [
    "OBJNAME",
    "REFROW",
    "USERCUTS",
    "QCMATRIX",
    "QSECTION",
    "CSECTION",
    "GENCONS",
    "PWLOBJ",
]
_TYPED = ("ROWS", "LAZYCONS")  # whose lines begin with a keyword
_KIND = re.compile(r"s\d+", re.I)


def split(text: str) -> Split:
    kept, sets, indicators = list[str](), list[NamedSet](), list[NamedIndicator]()
    columns, integers = set[str](), set[str]()
    for section, rest, lines in _sections(text):
        if section in ("SOS", "SETS"):
            sets += _sets(lines, columns, len(sets))
        elif section == "INDICATORS":
            indicators += map(_indicator, lines)
        elif section == "COLUMNS":
            kept += ["COLUMNS", *_columns(lines, columns, integers, sets)]
        elif section == "BOUNDS":
            kept += [section, *_bounds(lines, integers)]
        elif section == "OBJSENSE":
            kept += [section, "  " + _sense(" ".join([rest, *lines]))]
        else:
            kept += [f"{section} {rest}".strip()] * (section != "LAZYCONS")
            kept += map(_with_capital_type, lines) if section in _TYPED else lines
    return Split("\n".join([*kept, "ENDATA\n"]), sets, indicators, {})


def _sections(text: str) -> Iterator[tuple[str, str, list[str]]]:
    """The keyword of each, the rest of its line, and the lines under it."""
    section, rest, lines = "", "", list[str]()
    for line in text.replace("\x1a", "").split("\n"):
        if line[:1] == "*" or not line or line.isspace():
            continue
        first, *more = [""] if line[0].isspace() else line.split(None, 1)
        word = first.upper()
        if section == "ENDATA":
            raise InvalidInput("it goes on after ENDATA")
        if word in _REFUSED or (word and not more and _is_strange(word, section)):
            raise InvalidInput(f"its section {first!r} cannot be kept")
        if (word in _KEPT or word in _OURS) and (not more or word in _KEPT[:2]):
            if section:
                yield section, rest, lines
            section, rest, lines = word, "".join(more), []
        elif section:
            lines.append(f" {line}" if word else line)
        else:
            raise InvalidInput(f"it begins with {line[:40]!r}, and not with a section")
    if section != "ENDATA":
        raise InvalidInput("it has no line ENDATA, so it may have been cut short")


def _is_strange(word: str, section: str) -> bool:
    is_data = section == "OBJSENSE" and word[:3] in ("MIN", "MAX")
    return not (word in _KEPT or word in _OURS or is_data or _KIND.fullmatch(word))


def _sense(words: str) -> str:
    if not re.fullmatch(r"\s*(min|max)(imi[sz]e)?\s*", words, re.I):
        raise InvalidInput(f"its OBJSENSE is {words.strip()!r}, and not MIN or MAX")
    return words.strip()[:3].upper()


def _with_capital_type(line: str) -> str:
    return line.replace(kind := line.split(None, 1)[0], kind.upper(), 1)


def _bounds(lines: list[str], integers: set[str]) -> Iterator[str]:
    """An integer with the bound SC is semi-integer, which HiGHS knows only as SI."""
    lines = list(map(_with_capital_type, lines))
    for kind, *rest in map(str.split, lines):
        if kind in ("LI", "UI"):
            integers.update(rest[-2:-1])
    for line in lines:
        kind, *rest = line.split()
        is_whole = kind == "SC" and integers.intersection(rest[-2:])
        yield line.replace("SC", "SI", 1) if is_whole else line


def _indicator(line: str) -> NamedIndicator:
    match line.split():
        case [word, row, switch, value] if word.upper() == "IF":
            return indicator(row, switch, value)
    raise InvalidInput(f"{line.strip()!r} is not of the form IF row column value")


def _columns(
    lines: list[str], columns: set[str], integers: set[str], sets: list[NamedSet]
) -> Iterator[str]:
    """All but the markers of sets, whose members are the columns between them."""
    inside, is_whole = None, False
    for line in lines:
        if "'" not in line or "'MARKER'" not in (words := line.upper().split()):
            columns.add(name := line.split(None, 1)[0])
            if is_whole:
                integers.add(name)
            if inside and inside.members[-1:] != [name]:
                inside.members.append(name)
                inside.weights.append(len(inside.members))
            yield line
        elif words[-1] in ("'INTORG'", "'INTEND'"):
            is_whole = words[-1] == "'INTORG'"
            yield line.upper()
        elif words[-1] == "'SOSORG'" and not inside:
            name = line.split()[-3] if len(words) > 2 else f"set {len(sets) + 1}"
            kind = words[0] if len(words) > 3 else "S1"
            if len(words) == 3 and words[0] == "S2":
                raise InvalidInput("a marker S2 needs a name, or it reads as one")
            sets.append(inside := NamedSet(name, level_of(kind, name), [], []))
        elif words[-1] == "'SOSEND'" and inside:
            inside = None
        else:
            raise InvalidInput(f"the marker {line.strip()!r} cannot be kept")
    if inside:
        raise InvalidInput(f"the set {inside.name} has no 'SOSEND'")


def _sets(lines: list[str], columns: set[str], before: int) -> list[NamedSet]:
    """A head is `S2`, perhaps with SOS, a name and a priority. A member is a column and
    its weight, perhaps after the set's name."""
    found: list[NamedSet] = []
    margin = 0
    for line in lines:
        words, indent = line.split(), len(line) - len(line.lstrip())
        member = _member(words, columns) if found else None
        # A column or a set may be called S1.
        is_named = member and words[0] in (member[0], found[-1].name)
        if _KIND.fullmatch(words[0]) and not (
            is_named and (indent > margin or words[1:])
        ):
            rest = words[2:] if words[2:] and words[1].upper() == "SOS" else words[1:]
            name, margin = rest[0] if rest else f"set {before + len(found) + 1}", indent
            found.append(NamedSet(name, level_of(words[0], name), [], []))
        elif member is None:
            raise InvalidInput(
                f"its set line {line.strip()!r} names no column and weight"
            )
        else:
            owners = [x for x in found[-1:] if x.name == words[0]] or (
                [x for x in found if x.name == words[0]]
                if words[0] != member[0] and words[2:]
                else []
            )
            own = (owners or found)[-1]
            own.members.append(member[0])
            own.weights.extend(member[1:])
    for one in found:
        if not one.weights:
            one.weights.extend(range(len(one.members)))
        if len(one.weights) < len(one.members):
            raise InvalidInput(f"the set {one.name} gives weights to only some members")
    return found


def _member(
    words: list[str], columns: set[str]
) -> tuple[str] | tuple[str, float] | None:
    if words[-1] not in columns and ":" in words[-1]:
        words = [*words[:-1], *words[-1].rsplit(":", 1)]
    weight = number(words[-1])
    if 2 <= len(words) <= 3 and weight is not None and words[-2] in columns:
        return words[-2], weight
    return (words[-1],) if len(words) <= 2 and words[-1] in columns else None
