"""A proof in LaTeX or Markdown: as paragraphs, or as rows of a math environment."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import sympy

from bicliques.core.disjunction import Disjunction
from bicliques.render.conditions import Conditions
from bicliques.render.layout import Centred, Row, Section, enclosed, rows
from bicliques.render.measure import width
from bicliques.render.page import Page
from bicliques.render.phrases import (
    FEW,
    Display,
    Expression,
    Label,
    Math,
    Members,
    Operator,
    Paragraph,
    Phrase,
    Published,
    Sides,
    joined,
)
from bicliques.render.printer import Printer
from bicliques.render.sets import Sets
from bicliques.render.text import FOR_A_NOTEBOOK, in_a_notebook, text
from bicliques.symbolic.expressions import (
    Expr,
    Formula,
    is_condition,
    symbol,
)

_PUNCTUATION = (".", ",")
_MARKDOWN_WIDTH = 145  # points of a label


class Mathematics(NamedTuple):
    """Pieces of math-mode source, between which a line may break."""

    pieces: list[str]


def typeset(phrase: Phrase, printer: Printer) -> Iterator[str | Mathematics]:
    """Our own words as they are, and everything else as mathematics."""
    for piece in phrase:
        match piece:
            case Math(_, latex):
                yield Mathematics([latex])
            case Label(label):
                yield Mathematics([printer.label(label)])
            case Published(result) if printer.cite is not None:
                place = f"[{result.replace(' ', '~')}]" if result else ""
                yield rf"\cite{place}{{{printer.cite}}}"
            case Published():
                yield str(piece)
            case Sides(above):
                a, b = (printer.letters.get(side, side) for side in "AB")
                yield Mathematics([f"({a}^{{{above}}}, {b}^{{{above}}})"])
            case Operator():
                yield Mathematics([operator_latex(piece, printer)])
            case Expression(None):
                yield "the last"
            case Expression(Expr() as value, indices, ranges) if is_condition(value):
                pieces = Conditions(indices, ranges, printer).pieces(value)
                yield Mathematics([x for one in pieces for x in _with_and(one)])
            case Expression(value):
                yield Mathematics([printer(value)])
            case Members(nodes, positions, in_full):
                most = sys.maxsize // 8 if in_full else 2 * FEW
                yield Mathematics(Sets(nodes, most, printer).members(positions))
            case Disjunction():
                each = [
                    Members(piece.nodes, np.array(row), in_full=True)
                    for row in piece.family.listed().lists()
                ]
                yield from typeset(["the alternatives", *joined(each)], printer)
            case _:
                yield piece


def _with_and(piece: str) -> list[str]:
    """In a sentence, a comma between two relations would be ambiguous."""
    bare = piece.removesuffix(r",\ ")
    return [piece] if bare == piece else [bare, r"\text{ and }"]


def operator_latex(operator: Operator, printer: Printer) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, str):
            return text(value)
        if isinstance(value, Formula) and value.plain_data is not None:
            return printer(sympy.Symbol(value.plain_data.text))
        if isinstance(value, Formula):
            cell = tuple(map(symbol, value.parameters))
            return rf"{printer(cell)} \mapsto {printer(value.body)}"
        return printer(value)

    found = rf"\operatorname{{{operator.word}}}"
    if isinstance(operator.subscript, int):
        found = rf"\operatorname{{{operator.word}{operator.subscript}}}"
    elif operator.subscript is not None:
        found += f"_{{{shown(operator.subscript)}}}"
    if operator.arguments:
        found += f"({', '.join(map(shown, operator.arguments))})"
    return found


def _quoted(sentence: str) -> str:
    return sentence.replace(' "', " ``").replace('"', "''")


def math_pieces(phrase: Phrase, printer: Printer) -> list[str]:
    """Words and formulas for math mode, each with the space that follows it."""
    found: list[str] = []
    for piece in typeset(phrase, printer):
        if isinstance(piece, Mathematics):
            found += enclosed("", piece.pieces, r"\ ")
        elif piece in _PUNCTUATION:
            found[-1] = found[-1].removesuffix(r"\ ") + rf"\text{{{piece}}}\ "
        else:
            said = piece if FOR_A_NOTEBOOK.get() else _quoted(piece)
            found += (rf"{text(word)}\ " for word in said.split())
    return found


def _equivalence(display: Display, printer: Printer) -> list[str]:
    left, right = (math_pieces(side, printer) for side in display)
    return [*left, *enclosed(r"\Longleftrightarrow\ ", right, "")]


def as_rows(
    theorem: Phrase, parts: Sequence[Paragraph | Display], printer: Printer
) -> list[Section]:
    found = []
    for part in [Paragraph("Theorem", theorem), *parts] if theorem else parts:
        if isinstance(part, Display):
            found.append(Row([], r"\qquad", _equivalence(part, printer)))
            continue
        heading = [rf"\textbf{{{part.heading}.}}\ "] if part.heading else []
        found.append(Row([], "", [*heading, *math_pieces(part.phrase, printer)]))
        found += [Row([], r"\qquad", math_pieces(x, printer)) for x in part.listed]
    return [rows(*found)]


def _running(phrase: Phrase, printer: Printer, words: Callable[[str], str]) -> str:
    """Running text. Each piece of a formula stands alone, so a line may break there."""
    found = ""
    for piece in typeset(phrase, printer):
        if isinstance(piece, Mathematics):
            for x in map(_alone, piece.pieces):
                word = re.fullmatch(r"\\text\{([a-z ]+)\}", x)
                found += f" {word[1]}" if word else f" ${x}$"
        else:
            found += piece if piece in _PUNCTUATION else f" {words(piece)}"
    return found.strip()


def _alone(piece: str) -> str:
    """Without spaces at its ends, which the space between two pieces stands for."""
    piece = re.sub(r"^\\text\{ (.*) \}$", r"\\text{\1}", piece.removesuffix(r"\ "))
    return piece.removeprefix(r"\quad").strip()


def as_text(phrase: Phrase, printer: Printer, page: Page) -> str:
    """Text-mode source."""
    formulas = (x for x in typeset(phrase, printer) if isinstance(x, Mathematics))
    page.fits &= all(width(x) <= page.room for one in formulas for x in one.pieces)
    return _running(phrase, printer, _quoted)


def as_environment(name: str, body: str) -> str:
    """A paragraph of formulas has few places to break, so its lines may be loose."""
    return f"\\begin{{{name}}}\\emergencystretch=6em\n{body}\n\\end{{{name}}}"


def as_paragraphs(
    parts: Sequence[Paragraph | Display], printer: Printer, page: Page
) -> str:
    """A proof in text mode, which needs amsthm."""
    body = ""
    for part in parts:
        if isinstance(part, Display):
            shown = Page(page.points, "gather*")
            body += "\n" + shown.source([Centred(_equivalence(part, printer))])
            page.fits &= shown.fits
            continue
        body += "\n" if part.continues else "\n\n"
        body += rf"\textbf{{{part.heading}.}} " if part.heading else ""
        body += as_text(part.phrase, printer, page)
        if part.listed:
            lines = (rf"\item[] {as_text(line, printer, page)}" for line in part.listed)
            opening = r"\begin{itemize}\itemsep=0pt\raggedright"
            body += "\n" + "\n".join([opening, *lines, r"\end{itemize}"])
    return as_environment("proof", body.strip())


def as_markdown(theorem: Phrase, parts: Sequence[Paragraph | Display]) -> str:
    printer, found = Printer({}, 6, _MARKDOWN_WIDTH), []
    set_ = partial(_running, printer=printer, words=str)
    with in_a_notebook():
        for part in [Paragraph("Theorem", theorem), *parts] if theorem else parts:
            if isinstance(part, Display):
                found.append(f"$$\n{' '.join(_equivalence(part, printer))}\n$$")
                continue
            heading = f"**{part.heading}.** " if part.heading else ""
            found.append(heading + set_(part.phrase))
            if part.listed:
                found.append("\n".join(f"- {set_(line)}" for line in part.listed))
    return "\n\n".join(found)
