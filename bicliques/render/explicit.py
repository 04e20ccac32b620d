"""A formulation row by row."""

from typing import Any

from bicliques.formulations.formulation import Formulation
from bicliques.formulations.symbolic import Symbolic
from bicliques.linear.system import EQ, GE, LE
from bicliques.render.layout import Aligned, Row, Section, spaced
from bicliques.render.printer import Printer

SIGNS = {LE: r"\leq", EQ: "=", GE: r"\geq"}


def explicit(f: Formulation, symbolic: Symbolic, printer: Printer) -> list[Section]:
    """Every row, with like rows aligned and a level's two side by side."""
    sections: list[list[list[Row]]] = []
    beside, last = _beside(f), None
    defining = len(f.system.rows) - len(f.template.system.rows)
    for i, (left, sense, right) in enumerate(symbolic.sides):
        row = Row(_sum(left, printer), SIGNS[sense], _sum(right, printer))
        if beside[i]:
            sections[-1][-1].append(row)
            continue
        kind = ("defines" if i < defining else sense == EQ, beside[i + 1])
        if kind != last:
            sections.append([])
        sections[-1].append([row])
        last = kind
    return [*map(Aligned, sections), domain(f, symbolic, printer)]


def _beside(f: Formulation) -> list[bool]:
    """Which rows share a line with the one before: two inequalities on one integer."""
    system, found, waiting = f.system, [], None
    for i, sense in enumerate(system.senses.tolist()):
        whole = [j for j in system.rows.row(i).tolist() if system.integer[j]]
        about = whole[0] if len(whole) == 1 and sense != EQ else None
        found.append(about is not None and about == waiting)
        waiting = None if found[-1] else about
    return [*found, False]


def _sum(terms: list[Any], printer: Printer) -> list[str]:
    pieces = [
        f"- {printer(-part)}"
        if part.could_extract_minus_sign()
        else f"+ {printer(part)}"
        for term in terms
        for part in term.as_ordered_terms()
    ]
    return [pieces[0].removeprefix("+ "), *pieces[1:]] if pieces else ["0"]


def domain(f: Formulation, symbolic: Symbolic, printer: Printer) -> Section:
    system, start, found = f.system, 0, []
    for block in filter(len, f.whole.blocks):
        name, count = printer.names[symbolic.bases[block.symbol].name], len(block)
        power = f"^{{{count}}}" * (count > 1)
        if system.binary[start : start + count].all():
            found.append(rf"{name} \in \{{0, 1\}}{power}")
        elif system.integer[start]:
            found.append(rf"{name} \in \mathbb{{Z}}{power}")
        elif system.lower[start] == 0:
            found.append(rf"{name} \geq 0")
        start += count
    return spaced(found)
