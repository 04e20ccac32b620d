"""What solvers have added to MPS: markers, sets, indicators, squares and curves."""

from collections.abc import Callable
from typing import NamedTuple

from bicliques.linear.arrays import Ints
from bicliques.models.files.mps_lines import Section, WordTable, number
from bicliques.models.files.mps_names import OpenCurve, Reader
from bicliques.models.files.record import SET_KIND

_ARROWS = {"IF": "->", "OI": "<-", "FF": "<->"}


def markers(reader: Reader, found: WordTable, lines: Ints, columns: Ints) -> set[int]:
    """The columns between 'INTORG' and 'INTEND', given the column of each line of data.
    Those between 'SOSORG' and 'SOSEND' become a set."""
    draft, opened, integers = reader.draft, {}, set[int]()

    def since(line: int) -> list[int]:
        first, stop = lines.searchsorted([line, reader.at])
        return list(dict.fromkeys(columns[first:stop].tolist()))

    for i, reader.at in enumerate(found.numbers.tolist()):
        words = found.line(i)
        mark = words[-1].upper()
        if mark in ("'INTORG'", "'SOSORG'") and mark[1:4] not in opened:
            opened[mark[1:4]] = reader.at, words
        elif mark == "'INTEND'" and "INT" in opened:
            integers.update(since(opened.pop("INT")[0]))
        elif mark == "'SOSEND'" and "SOS" in opened:
            line, head = opened.pop("SOS")
            if len(head) == 3 and head[0].upper() == "S2":
                raise draft.error("a marker S2 needs a name, or it reads as one", line)
            name, kind = head[-3] if head[2:] else "", head[0] if head[3:] else "S1"
            members = since(line)
            draft.add_set(name, kind, members, range(len(members)), line)
        else:
            raise draft.error(f"the marker {' '.join(words)[:60]!r} cannot be kept")
    if "SOS" in opened:
        raise draft.error("this set has no 'SOSEND'", opened["SOS"][0])
    if "INT" in opened:  # it runs to the end of the section
        integers.update(columns[lines > opened["INT"][0]].tolist())
    draft.integer |= integers
    return integers


class _OpenSet(NamedTuple):
    name: str
    kind: str
    members: list[int]
    weights: list[float]
    line: int


class _Member(NamedTuple):
    owner: str | None
    column: str
    weight: float | None


def _sets(reader: Reader, section: Section) -> None:
    """A head is S1 or S2, perhaps with SOS, a name and a priority. A member is a
    column, perhaps after its set's name and before its weight."""
    found: list[_OpenSet] = []
    named: dict[str, _OpenSet] = {}
    texts, margin = section.body.split("\n"), 0
    for words in reader.each(section):
        text = texts[reader.at - section.line]
        indent, member = len(text) - len(text.lstrip()), _member(reader, words)
        # A column or a set may be called S1. Its members are then indented further
        # than the heads, or have more words than a bare head.
        is_member = (
            member is not None
            and bool(found)
            and (member.owner is None or member.owner in named)
            and (indent > margin or len(words) > 1)
            and not (member.weight is None and indent <= margin and member.owner)
        )
        if SET_KIND.fullmatch(words[0]) and not is_member:
            rest = words[2:] if words[2:] and words[1].upper() == "SOS" else words[1:]
            found.append(_OpenSet(rest[0] if rest else "", words[0], [], [], reader.at))
            named[found[-1].name], margin = found[-1], indent
        elif member is None or not found:
            raise reader.malformed(words, "a set's head, or a variable and its weight")
        else:
            own = named.get(member.owner, found[-1]) if member.owner else found[-1]
            own.members.append(reader.column(member.column))
            if member.weight is not None:
                own.weights.append(member.weight)
    for name, kind, members, weights, line in found:
        if 0 < len(weights) < len(members):
            raise reader.draft.error(
                "this set gives weights to only some members", line
            )
        reader.draft.add_set(name, kind, members, weights or range(len(members)), line)


def _member(reader: Reader, words: list[str]) -> _Member | None:
    columns = reader.draft.columns
    if words[-1] not in columns and ":" in words[-1]:
        words = [*words[:-1], *words[-1].rsplit(":", 1)]
    weight = number(words[-1])
    if 2 <= len(words) <= 3 and weight is not None and words[-2] in columns:
        return _Member(words[0] if words[2:] else None, words[-2], weight)
    if len(words) <= 2 and words[-1] in columns:
        return _Member(words[0] if words[1:] else None, words[-1], None)
    return None


def _indicators(reader: Reader, section: Section) -> None:
    for words in reader.each(section):
        if len(words) != 4 or words[0].upper() not in _ARROWS:
            raise reader.malformed(words, "IF, a row, a column and 0 or 1")
        if (i := reader.row(words[1])) < 0:
            raise reader.draft.error(f"{words[1]} is of type N, and so no constraint")
        j, value = reader.column(words[2]), reader.number(words[3])
        reader.draft.add_switch(i, j, value, _ARROWS[words[0].upper()])


def _squares(reader: Reader, section: Section) -> None:
    """The objective has half of x'Qx. QMATRIX lists all of Q, and QUADOBJ one
    triangle."""
    is_triangle, seen = section.keyword == "QUADOBJ", set()
    for words in reader.each(section):
        if len(words) != 3:
            raise reader.malformed(words, "two columns and a value")
        i, j = map(reader.column, words[:2])
        if (i, j) in seen or (is_triangle and (j, i) in seen):
            raise reader.draft.unclear(
                f"the product of {words[0]} and {words[1]}, which is given twice,",
                "give it once, or head the section QMATRIX if it has both triangles",
            )
        seen.add((i, j))
        share = 1 if is_triangle and i != j else 0.5
        reader.draft.add_square(i, j, share * reader.finite(words[2]))


def _curve_names(reader: Reader, section: Section) -> None:
    for words in reader.each(section):
        if len(words) != 5:
            raise reader.malformed(words, "a name, y, x and two slopes")
        y, x = map(reader.column, words[1:3])
        slopes = reader.finite(words[3]), reader.finite(words[4])
        reader.curves.append(OpenCurve(words[0], x, y, [], slopes, reader.at))


def _curve_points(reader: Reader, section: Section) -> None:
    """CPLEX's PWLCON names a curve of PWLNAM, and Gurobi's PWLOBJ a column."""
    is_cost = section.keyword == "PWLOBJ"
    named = {} if is_cost else {curve.name: curve for curve in reader.curves}
    for words in reader.each(section):
        if len(words) != 3 or not (is_cost or words[0] in named):
            raise reader.malformed(words, "a curve's name and a point")
        if (name := words[0]) not in named:
            named[name] = OpenCurve(
                name, reader.column(name), None, [], None, reader.at
            )
            reader.curves.append(named[name])
        named[name].points.append((reader.finite(words[1]), reader.finite(words[2])))


def _general(reader: Reader, section: Section) -> None:
    """Each is a line PWL name, a line x y, and a line for each point."""
    lines, curve = reader.each(section), None
    for words in lines:
        if words[0].upper() == "PWL":
            line, columns = reader.at, next(lines, [])
            if len(columns) != 2:
                raise reader.malformed(columns, "the two variables of a curve")
            x, y = map(reader.column, columns)
            curve = OpenCurve(" ".join(words[1:]), x, y, [], None, line)
            reader.curves.append(curve)
        elif curve is None or len(words) != 2 or number(words[0]) is None:
            raise reader.draft.error(
                f"of GENCONS only PWL can be kept, not {words[0][:40]}"
            )
        else:
            curve.points.append((reader.finite(words[0]), reader.finite(words[1])))


def finish_curves(reader: Reader) -> None:
    for curve in reader.curves:
        reader.draft.add_curve(*curve)


SECTIONS: dict[str, Callable[[Reader, Section], None]] = {
    "SOS": _sets,
    "SETS": _sets,
    "INDICATORS": _indicators,
    "QUADOBJ": _squares,
    "QMATRIX": _squares,
    "PWLNAM": _curve_names,
    "PWLCON": _curve_points,
    "PWLOBJ": _curve_points,
    "GENCONS": _general,
}
