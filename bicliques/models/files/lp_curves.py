"""The piecewise-linear statements of an .lp file.

CPLEX's Pwl                    label? y = x slope point* slope
Gurobi's General Constraints   label? y = PWL ( x ) : point*
Gurobi's PWLObj                x : point*
"""

import re

from bicliques.models.files.lp_terms import Cursor
from bicliques.models.files.lp_tokens import NUMBER

_SIGNED = rf"\s*+([+-]?{NUMBER})\s*+"
_POINT = re.compile(rf"\s*+\({_SIGNED},{_SIGNED}\)")
_PLACEHOLDER = re.compile(r"__pwl\((.+)\)")


def drop_placeholders(cursor: Cursor) -> set[str]:
    """Gurobi's objective has __pwl(x) where x has a curve. Each becomes just x, and the
    result has those names, whose terms are not to count."""
    names = set()
    if "__pwl(" in cursor.tokens.text and re.search("(?i)pwlobj", cursor.tokens.text):
        for i, word in enumerate(cursor.words):
            if found := _PLACEHOLDER.fullmatch(word):
                names.add(found[1])
                cursor.words[i] = found[1]
    return names


def constraint(cursor: Cursor) -> None:
    draft, start = cursor.draft, cursor.at
    name, y = cursor.label(), cursor.variable()
    if not cursor.take("="):
        raise draft.error("of the general constraints, only PWL can be kept")
    if cursor.peek().upper() == "PWL" and cursor.peek(1) == "(":
        cursor.at += 2
        x = cursor.variable()
        if not (cursor.take(")") and cursor.take(":")):
            raise cursor.expected(") :")
        draft.add_curve(name, x, y, _points(cursor), None, start)
    elif cursor.peek(1) == "(":
        kind = cursor.peek()
        raise draft.error(
            f"of the General Constraints only PWL can be kept, not {kind}"
        )
    else:
        x, before = cursor.variable(), draft.coefficient(cursor.number())
        points, after = _points(cursor), draft.coefficient(cursor.number())
        draft.add_curve(name, x, y, points, (before, after), start)


def cost(cursor: Cursor) -> None:
    start = cursor.at
    if not (name := cursor.label()):
        raise cursor.expected("a variable and a colon")
    x = cursor.draft.column(name)
    cursor.draft.add_curve(name, x, None, _points(cursor), None, start)


def _points(cursor: Cursor) -> list[tuple[float, float]]:
    """Brackets and commas may be part of a name, so points are read from the text."""
    tokens, points = cursor.tokens, []
    end = tokens.ends[cursor.at - 1]
    while found := _POINT.match(tokens.text, end):
        x, y = (cursor.draft.coefficient(float(number)) for number in found.groups())
        points.append((x, y))
        end = found.end()
    while cursor.peek() and tokens.ends[cursor.at] <= end:
        cursor.at += 1
    if tokens.ends[cursor.at - 1] != end or cursor.peek().startswith("("):
        raise cursor.expected("a point (x, y)")
    return points
