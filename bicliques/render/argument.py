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
from bicliques.render.layout import Row, Section, enclosed, rows
from bicliques.render.phrases import (
    FEW,
    Expression,
    Label,
    Math,
    Members,
    Operator,
    Phrase,
    joined,
)
from bicliques.render.printer import Printer
from bicliques.render.proof import Step
from bicliques.render.sets import Sets
from bicliques.render.text import text
from bicliques.symbolic.expressions import (
    Expr,
    Formula,
    symbol,
)
from bicliques.symbolic.writing import to_sympy

_PUNCTUATION = (".", ",")
_MARKDOWN_WIDTH = 145  # points of a label

_BOUND = re.compile(rf"\b{2**30}\b")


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
            case Operator():
                yield Mathematics([operator_latex(piece, printer)])
            case Expression(None):
                yield "the last"
            case Expression(Expr() as value, indices, ranges) if _is_condition(value):
                pieces = Conditions(indices, ranges, printer).pieces(value)
                # The bound of some proofs reads better as a power.
                yield Mathematics([_BOUND.sub("2^{30}", piece) for piece in pieces])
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


def _is_condition(value: Expr) -> bool:
    return not isinstance(to_sympy(value), sympy.Expr)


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
            found += (rf"{text(word)}\ " for word in _quoted(piece).split())
    return found


def as_rows(
    theorem: Phrase, steps: Sequence[Step], conclusion: Phrase, printer: Printer
) -> list[Section]:
    found = []
    if theorem:
        found.append(
            Row([], "", [r"\textbf{Theorem.}\ ", *math_pieces(theorem, printer)])
        )
    for step in steps:
        pieces = [rf"\textbf{{{step.lemma}.}}\ ", *math_pieces(step.statement, printer)]
        found.append(Row([rf"{step.number}.\ "], "", pieces))
        found += [Row([], r"\qquad", math_pieces(x, printer)) for x in step.listed]
    return [rows(*found, Row([], "", math_pieces(conclusion, printer)))]


def _running(phrase: Phrase, printer: Printer, words: Callable[[str], str]) -> str:
    """Running text. Each piece of a formula stands alone, so a line may break there."""
    found = ""
    for piece in typeset(phrase, printer):
        if isinstance(piece, Mathematics):
            found += "".join(f" ${_alone(x)}$" for x in piece.pieces)
        else:
            found += piece if piece in _PUNCTUATION else f" {words(piece)}"
    return found.strip()


def _alone(piece: str) -> str:
    """Without spaces at its ends, which the space between two pieces stands for."""
    piece = re.sub(r"^\\text\{ (.*) \}$", r"\\text{\1}", piece.removesuffix(r"\ "))
    return piece.removeprefix(r"\quad").strip()


def as_paragraphs(
    theorem: Phrase, steps: Sequence[Step], conclusion: Phrase, printer: Printer
) -> str:
    """Text-mode source, which needs amsthm."""
    set_ = partial(_running, printer=printer, words=_quoted)
    paragraphs = []
    for step in steps:
        paragraphs.append(
            rf"\textbf{{{step.number}. {step.lemma}.}} {set_(step.statement)}"
        )
        if step.listed:
            lines = (rf"\item[] {set_(line)}" for line in step.listed)
            itemised = [
                r"\begin{itemize}\itemsep=0pt\raggedright",
                *lines,
                r"\end{itemize}",
            ]
            paragraphs[-1] += "\n" + "\n".join(itemised)
    body = "\n\n".join([*paragraphs, set_(conclusion)])
    loose = r"\emergencystretch=4em"  # a paragraph of formulas has few places to break
    proof = f"\\begin{{proof}}{loose}\n{body}\n\\end{{proof}}"
    if not theorem:
        return proof
    return (
        rf"{{{loose}\noindent\textbf{{Theorem.}} \emph{{{set_(theorem)}}}\par}}"
        + f"\n{proof}"
    )


def as_markdown(theorem: Phrase, steps: Sequence[Step], conclusion: Phrase) -> str:
    set_ = partial(_running, printer=Printer({}, 6, _MARKDOWN_WIDTH), words=str)
    paragraphs = [f"**Theorem.** {set_(theorem)}"] if theorem else []
    for step in steps:
        paragraphs.append(f"**{step.number}. {step.lemma}.** {set_(step.statement)}")
        if step.listed:
            paragraphs.append("\n".join(f"- {set_(line)}" for line in step.listed))
    return "\n\n".join([*paragraphs, set_(conclusion)])
