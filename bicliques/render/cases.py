"""A function of one variable, case by case."""

from typing import Any

import sympy

from bicliques.formulations.symbolic import decimal
from bicliques.geometry.function import PiecewiseLinear
from bicliques.render.explicit import signed
from bicliques.render.layout import Case, Cases, Section, enclosed
from bicliques.render.printer import Printer
from bicliques.render.sets import Sets


def cases(f: PiecewiseLinear, sets: Sets) -> list[Section]:
    """Both cases hold at a jump, so either value is allowed there."""
    pieces, show = f.disjunction.family.listed(), sets.printer
    x = "t" if "x" in map(str, f.free_symbols) else "x"
    found = []
    for i in range(min(len(pieces), sets.most)):
        first, last = f.exact(pieces.row(i)[[0, -1]].tolist())
        if not f.free_symbols and first[0] > last[0]:
            first, last = last, first
        ends = show(first[0]), show(last[0])
        where = rf"{ends[0]} \leq {x} \leq {ends[1]}"
        each = [
            _line(first[[0, k]], last[[0, k]], x, show) for k in range(1, len(first))
        ]
        value = [p for one in each[:-1] for p in enclosed("", one, ",")] + each[-1]
        value = enclosed("(", value, ")") if each[1:] else value
        found.append(Case(value, f"{x} = {ends[0]}" if first[0] == last[0] else where))
    more = [Case([r"\cdots"], rf"\text{{({len(pieces)} pieces)}}")]
    return [
        Cases(f"f({x})", found + more if len(pieces) > sets.most else found),
        *sets.points(f),
    ]


def _line(start: Any, end: Any, x: str, show: Printer) -> list[str]:
    """From the start of the piece, so that no digits cancel."""
    (x0, y0), (x1, y1) = (
        [sympy.S(decimal(c)) for c in point] for point in (start, end)
    )
    slope = (y1 - y0) / (x1 - x0) if x1 != x0 else sympy.S.Zero
    if float in map(type, (*start, *end)):
        x0, y0, slope = (
            c if c.is_Integer or not c.is_Rational else sympy.Float(c, 17)
            for c in (x0, y0, slope)
        )
    terms = signed([y0], show) if y0 != 0 or slope == 0 else []
    if slope == 0:
        return [terms[0].removeprefix("+ "), *terms[1:]]
    falls = slope.could_extract_minus_sign()
    size = -slope if falls else slope
    factor = f"({show(size)})" if size.is_Add else "" if size == 1 else show(size)
    run = f"({' '.join([x, *signed([-x0], show)])})" if x0 != 0 else x
    terms.append(f"{'-' if falls else '+'} {factor} {run}".replace("  ", " "))
    return [terms[0].removeprefix("+ "), *terms[1:]]
