"""A formulation row by row."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby, product
from math import inf, prod
from typing import Any

import sympy

from bicliques.core.errors import InvalidInput, WrongType
from bicliques.formulations.formulation import Formulation
from bicliques.formulations.symbolic import Sides, Symbolic, base_of
from bicliques.formulations.template import Purpose
from bicliques.linear.exact import Number
from bicliques.linear.system import EQ, GE, LE
from bicliques.render.layout import Aligned, Row, Section, commas, rows, spaced
from bicliques.render.page import Page
from bicliques.render.printer import Printer

SIGNS = {LE: r"\leq", EQ: "=", GE: r"\geq"}
_RUNS = (13, 5, 4)  # like terms that make a sum: always, and then to fit a line


def explicit(
    f: Formulation, symbolic: Symbolic, printer: Printer, page: Page, full: bool
) -> list[Section]:
    """Every row, with like rows aligned and a level's two side by side."""
    weights = symbolic.columns[: len(f.nodes)] if f.template.has_weight_columns else []
    sums = _Sums(weights, {str(base_of(x)) for x in symbolic.columns}, printer)
    lines: list[list[Sides]] = []
    kinds, beside = [], _beside(f)
    defines = f.linked.purposes == Purpose.DEFINITION
    for i, sides in enumerate(symbolic.sides):
        if beside[i]:
            lines[-1].append(sides)
        else:
            lines.append([sides])
            kinds.append(
                ("defines" if defines[i] else sides.sense == EQ, beside[i + 1])
            )
    sections: list[Section] = []
    kinds = kinds[:1] * len(kinds) if page.has_one_alignment else kinds
    for _, alike in groupby(zip(kinds, lines, strict=True), lambda pair: pair[0]):
        some = [line for _, line in alike]
        for least in [inf] if full else _RUNS:
            section = Aligned([[sums.row(x, least) for x in line] for line in some])
            if page.holds(section):
                break
        sections.append(section)
    return [*sections, domain(f, symbolic, printer)]


def _beside(f: Formulation) -> list[bool]:
    """Which rows share a line with the one before: two inequalities on one integer."""
    system, found, waiting = f.system, [], None
    for i, sense in enumerate(system.senses.tolist()):
        integers = [j for j in system.rows.row(i).tolist() if system.integer[j]]
        about = integers[0] if len(integers) == 1 and sense != EQ else None
        found.append(about is not None and about == waiting)
        waiting = None if found[-1] else about
    return [*found, False]


def signed(terms: Iterable[Any], printer: Printer) -> list[str]:
    def with_its_sign(part: Any) -> str:
        if not part.could_extract_minus_sign():
            return f"+ {printer(part)}"
        factor, rest = part.as_coeff_Mul()
        if factor == -1 and rest.is_Add:
            return f"- ({printer(rest)})"
        shown = printer(part)
        return f"- {shown[1:].lstrip()}" if shown.startswith("-") else f"+ {shown}"

    return [with_its_sign(part) for term in terms for part in term.as_ordered_terms()]


class _Sums:
    """Writes a run of like terms as a sum: one over ranges, or over all the weights."""

    def __init__(self, weights: list[Any], names: set[str], printer: Printer):
        self.weights, self.printer = weights, printer
        self.letters = [x for x in "vwijklpqrst" if x not in names]

    def row(self, sides: Sides, least: float) -> Row:
        left, right = (self.side(x, least) for x in (sides.left, sides.right))
        return Row(left, SIGNS[sides.sense], right)

    def side(self, terms: list[Any], least: float) -> list[str]:
        pieces: list[str] = []
        for (factor, base), alike in groupby(terms, _kind):
            run = [term.as_coeff_Mul()[1] for term in alike]
            while run:
                count, written = self.head(run, least) if base else (1, None)
                [piece, *rest] = signed([factor * run[0]], self.printer)
                if written:
                    size = "" if abs(factor) == 1 else f"{self.printer(abs(factor))} "
                    piece = f"{piece[0]} {size}{written}"
                pieces, run = [*pieces, piece, *rest], run[count:]
        return [pieces[0].removeprefix("+ "), *pieces[1:]] if pieces else ["0"]

    def head(self, run: list[Any], least: float) -> tuple[int, str | None]:
        """How many of the first terms make one sum, and that sum."""
        if len(run) < least:
            return 1, None
        for count in range(len(run), int(least) - 1, -1):
            if found := self.box(run[:count]):
                return count, found
        if run == self.weights:
            v = sympy.Symbol(self.letters[0])
            return len(run), rf"\sum_{{{v}}} {self.printer(run[0].base[v])}"
        return 1, None

    def box(self, run: list[Any]) -> str | None:
        first, last = run[0].indices, run[-1].indices
        if len(first) != len(last):
            return None
        axes = [
            range(a, b + 1) if a != b and a.is_Integer and b.is_Integer else [a]
            for a, b in zip(first, last, strict=True)
        ]
        if prod(map(len, axes)) != len(run) or len(axes) > len(self.letters):
            return None
        if list(product(*axes)) != [x.indices for x in run]:
            return None
        letters = iter(self.letters if run[0] in self.weights else self.letters[2:])
        signs, indices = [], []
        for axis in axes:
            indices.append(sympy.Symbol(next(letters)) if axis[1:] else axis[0])
            limits = rf"\sum_{{{indices[-1]}={axis[0]}}}^{{{axis[-1]}}}"
            if axis[1:]:
                signs.append(limits)
        return " ".join([*signs, self.printer(run[0].base[tuple(indices)])])


def _kind(term: Any) -> tuple[Any, Any]:
    factor, variable = term.as_coeff_Mul()
    return factor, variable.base if variable.is_Indexed else None


def domain(f: Formulation, symbolic: Symbolic, printer: Printer) -> Section:
    """Variables of one name and one range are spoken of together."""
    kinds: defaultdict[Any, dict[tuple[Any, ...], list[int]]] = defaultdict(dict)
    each = zip(symbolic.column_bases(), symbolic.bounds(), strict=True)
    for j, (base, ends) in enumerate(each):
        kinds[base].setdefault((*ends, bool(f.system.integer[j])), []).append(j)
    found: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
    for base, ranges in kinds.items():
        for (low, high, integer), columns in ranges.items():
            together = len(ranges) == 1 and isinstance(base, sympy.IndexedBase)
            high = inf if integer and high > 1 and not f.template.stated else high
            power = f"^{{{len(columns)}}}" if together and len(columns) > 1 else ""
            names = (printer(symbolic.columns[j]) for j in columns)
            domain = _range(low, high, integer, power, printer)
            if together:
                found[domain, base.name].append(printer.names[base.name])
            else:
                found[domain, ""] += names
    said = [[*commas(names), says] for (says, _), names in found.items() if says]
    return spaced([" ".join(x) if len(x) < 6 else x for x in said])


def _range(low: Number, high: Number, integer: bool, power: str, show: Printer) -> str:
    ends = [show(sympy.Rational(x)) if -inf < x < inf else None for x in (low, high)]
    if integer and all(ends):
        between = r", \ldots, " if high - low > 1 else ", "
        return rf"\in \{{{ends[0]}{between}{ends[1]}\}}{power}"
    if all(ends):
        return rf"\in [{ends[0]}, {ends[1]}]{power}"
    bound = rf"\geq {ends[0]}" if ends[0] else rf"\leq {ends[1]}" if ends[1] else ""
    if integer:
        return rf"\in \mathbb{{Z}}{power}" + (f"_{{{bound}}}" if bound else "")
    return bound


def relation_rows(relations: Sequence[Any], printer: Printer) -> list[Section]:
    """A row for each of a user's sympy relations, as it stands."""
    signs = {"<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq", "==": "=", "!=": r"\neq"}

    def side(total: Any) -> list[str]:
        first, *rest = signed(printer.terms(total), printer)
        return [first.removeprefix("+ "), *rest]

    found = []
    for i, given in enumerate(relations):
        for one in given.args if isinstance(given, sympy.And) else [given]:
            if not isinstance(one, sympy.Rel):
                raise WrongType(f"entry {i} is {one!r:.60}, which is no sympy relation")
            found.append(Row(side(one.lhs), signs[one.rel_op], side(one.rhs)))
    if not found:
        raise InvalidInput("there is no relation to set")
    return [rows(*found)]
