"""A derivation as an expression, in the notation of the paper's lemmas."""

import re
from collections import Counter

import numpy as np

from bicliques.core.nodes import counted
from bicliques.core.terms import STATED, Bicliques, Levels, Term
from bicliques.render.argument import math_pieces, operator_latex
from bicliques.render.general import stated_levels
from bicliques.render.layout import (
    Centred,
    Row,
    Section,
    enclosed,
    infixed,
    rows,
    words,
)
from bicliques.render.lemmas import WORDINGS
from bicliques.render.phrases import FEW
from bicliques.render.printer import Printer
from bicliques.render.proof import closed_form_name
from bicliques.render.sets import Sets
from bicliques.render.text import text
from bicliques.symbolic.induction import SMALLER
from bicliques.symbolic.nodes import (
    coordinates,
)

_DEEPEST = 8  # brackets, past which a part gets a name
_LINES = 40
_LISTED_LEVELS = 6


def derivation(root: Term, printer: Printer) -> list[Section]:
    """A closed form, a given cover, a stuck level or a map has a line of its own."""
    writer = _Writer(root, printer)
    found = []
    for name, term in writer.pending:  # which grows as definitions use further names
        found.append(Row([name], "=", writer.definition(term)))
        found += writer.maps
        writer.maps = []
    sections: list[Section] = [rows(*found[:_LINES])]
    if len(found) > _LINES:
        sections.append(Centred([r"\cdots", *words(f"({len(found)} definitions)")]))
    if isinstance(root.depth, int):
        legend = words(f"has depth {root.depth} on {counted(root.nodes, 'node')}.")
    else:
        legend = [*words("has depth at most"), rf"\ {printer(root.depth)}."]
    for sample, meaning in writer.legend.items():
        legend += [rf"\quad {sample}", *words(f"{meaning}.")]
    return [*sections, Centred(["C", *legend])]


def _has_a_name(term: Term) -> bool:
    return term.is_closed_form or term.is_named


class _Writer:
    def __init__(self, root: Term, printer: Printer):
        self.root, self.printer = root, printer
        self.pending: list[tuple[str, Term]] = [("C", root)]
        self.maps: list[Row] = []  # that the last definition used
        self.names: dict[int, str] = {}
        self.counts: Counter[str] = Counter()
        self.legend: dict[str, str] = {}
        every = root.walk(lambda term: () if term.is_literal else term.parts)
        self.uses = Counter(id(part) for term in every for part in term.parts)

    def definition(self, term: Term) -> list[str]:
        if term is self.root and _has_a_name(term) and id(term) not in self.names:
            return [self.symbol(term)]
        if _has_a_name(term):
            return self.expression(term.parts[0], 0)
        if term.operands and term.lemma in WORDINGS:  # the first releases kept no lemma
            return self.applied(term, 0)
        if term.lemma == SMALLER:
            return words("the cover that its induction defines")
        if term.lemma == STATED:
            return stated_levels(term.argument("statement"), self.printer)
        levels = [x for _, x in term.arguments if isinstance(x, Levels | Bicliques)]
        if not levels or term.depth > _LISTED_LEVELS:
            size = f"{counted(term.depth, 'level')} on {counted(term.nodes, 'node')}"
            return words(size)
        return self.levels(levels[0]) if term.depth else [r"\emptyset"]

    def levels(self, levels: Levels | Bicliques) -> list[str]:
        sets, found = Sets(levels.nodes, FEW, self.printer), list[str]()
        is_stuck = isinstance(levels, Bicliques)
        for sides in [(levels.a, levels.b)] if is_stuck else levels.positions():  # type: ignore[union-attr]
            a, b = (sets.members(np.unique(side)) for side in sides)
            found += enclosed("(", a, ",") + enclosed("", b, "),")
        return enclosed(r"\{", [*found[:-1], found[-1].removesuffix(",")], r"\}")

    def numbered(self, letter: str) -> str:
        self.counts[letter] += 1
        return f"{letter}_{{{self.counts[letter]}}}"

    def symbol(self, term: Term) -> str:
        if id(term) in self.names:
            return self.names[id(term)]
        if _has_a_name(term):
            name = text(term.rule)
            if term.is_closed_form:
                name = operator_latex(closed_form_name(term), self.printer)
                if any(name == other and term == x for other, x in self.pending):
                    return name
            self.counts[name] += 1
            name += "'" * (self.counts[name] - 1)  # another cover of the same name
        elif term.operands:
            name = self.numbered("D")
        elif any(isinstance(x, Bicliques) for _, x in term.arguments):
            name, self.legend["S_i"] = self.numbered("S"), "is a stuck level"
        else:
            name = self.numbered("C")
        self.names[id(term)] = name
        self.pending.append((name, term))
        return name

    def expression(
        self, term: Term, nesting: int, is_operand: bool = False
    ) -> list[str]:
        is_call = term.operands and term.lemma in WORDINGS
        if not is_call or nesting >= _DEEPEST or self.uses[id(term)] > 1:
            return [self.symbol(term)]
        pieces = self.applied(term, nesting)
        needs_brackets = is_operand and len(term.operands) > 1
        return enclosed("(", pieces, ")") if needs_brackets else pieces

    def applied(self, term: Term, nesting: int) -> list[str]:
        notation = WORDINGS[term.lemma].notation
        if notation.meaning:
            self.legend[notation.sample] = notation.meaning
        letter = ""
        if notation.defines is not None:
            stem, define = notation.defines
            letter = self.numbered(stem)
            self.maps.append(
                Row([letter], ":", math_pieces(define(term), self.printer))
            )

        def field(found: re.Match[str]) -> str:
            if found[1] == "letter":
                return letter
            if found[1] == "values":
                return text(term.rule.removeprefix("at "))
            values = coordinates(term.argument(found[1]))
            return ", ".join(self.printer(x) for x in values if x is not None)

        before, after = (
            re.sub("<([a-z_]+)>", field, x).replace("_{}", "")
            for x in (notation.before, notation.after)
        )
        is_infix = bool(notation.between)
        each = [self.expression(part, nesting + 1, is_infix) for part in term.parts]
        return enclosed(before, infixed(notation.between or ",", each), after)
