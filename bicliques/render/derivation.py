"""A derivation as an expression, in the notation of the paper's lemmas."""

from collections import Counter

import numpy as np

from bicliques.core.nodes import counted
from bicliques.core.terms import Bicliques, Levels, Term
from bicliques.render.layout import Centred, Row, Section, enclosed, rows, words
from bicliques.render.printer import Printer
from bicliques.render.sets import Sets
from bicliques.render.titles import called

_INFIX = {"product": r"\vee", "union": r"\cup"}
_AROUND = {  # what stands before and after the operand, and what that means
    "reflect_double": ("(", ")^2", "(C)^2", "is the reflection"),
    "group_by_blocks": ("(", ")^{{[{k}]}}", "(C)^{[k]}", "makes each node a block"),
    "lift": ("f_{{{i}}}^{{-1}}(", ")", "f^{-1}(C)", "is the lift along a map"),
    "relabel": (r"\sigma_{{{i}}}(", ")", r"\sigma(C)", "renames the nodes"),
    "restrict": ("(", ")|_{{J_{{{i}}}}}", "(C)|_J", "keeps only some nodes"),
    "prune": (r"\operatorname{{prune}}(", ")", "", ""),
    "pack": (r"\operatorname{{pack}}(", ")", "", ""),
    "stick": (r"\operatorname{{stick}}(", ")", "", ""),
}
_DEEPEST = 8  # brackets, past which a part gets a name
_LINES = 40
_PIECES = 12  # of a set


def derivation(root: Term, printer: Printer) -> list[Section]:
    """A closed form, a given cover or a stuck level has a line of its own."""
    writer = _Writer(root, printer)
    found = [Row([name], "=", writer.definition(term)) for name, term in writer.pending]
    more = [Centred([r"\cdots", *words(f"({len(found)} definitions)")])]
    size = words(f"has depth {root.depth} on {counted(root.nodes, 'node')}.")
    notes = [piece for pair in writer.notes.items() for piece in _note(*pair)]
    legend = Centred(["C", *size, *notes])
    return [rows(*found[:_LINES]), *more * (len(found) > _LINES), legend]


def _note(symbol: str, meaning: str) -> list[str]:
    return [rf"\quad {symbol}", *words(f"{meaning}.")] if symbol else []


class _Writer:
    def __init__(self, root: Term, printer: Printer):
        self.root, self.printer = root, printer
        self.pending: list[tuple[str, Term]] = [("C", root)]
        self.names: dict[int, str] = {}
        self.counts: Counter[str] = Counter()
        self.notes: dict[str, str] = {}
        every = root.walk(inside=True)
        self.uses = Counter(id(part) for term in every for part in term.parts)

    def definition(self, term: Term) -> list[str]:
        if term is self.root and self.is_called(term) and id(term) not in self.names:
            return [self.symbol(term)]
        if self.is_called(term):
            return self.expression(term.parts[0], 0)
        if term.operands and term.lemma in (*_INFIX, *_AROUND):
            return self.applied(term, 0)
        levels = term.argument("levels") or term.argument("bicliques")
        if levels is None or term.depth > 6:
            size = f"{counted(term.depth, 'level')} on {counted(term.nodes, 'node')}"
            return words(size)
        return self.levels(levels) if term.depth else [r"\emptyset"]

    def levels(self, levels: Levels | Bicliques) -> list[str]:
        sets, found = Sets(levels.nodes, _PIECES, self.printer), list[str]()
        stuck = isinstance(levels, Bicliques) and [(levels.a, levels.b)]
        for sides in stuck or levels.positions():
            a, b = (sets.members(np.unique(side)) for side in sides)
            found += enclosed("(", a, ",") + enclosed("", b, "),")
        return enclosed(r"\{", [*found[:-1], found[-1][:-1]], r"\}")

    def is_called(self, term: Term) -> bool:
        return term.is_closed_form or term.lemma == "named"

    def next(self, kind: str) -> int:
        self.counts[kind] += 1
        return self.counts[kind]

    def symbol(self, term: Term) -> str:
        if id(term) not in self.names:
            if self.is_called(term):
                name = called(term)
                twins = (
                    x for n, x in self.pending if n == name and term.is_closed_form
                )
                if term in twins:
                    return name
                name += "'" * (self.next(name) - 1)
            else:
                letter = "D" if term.operands else "S" if term.lemma == "stick" else "C"
                name = f"{letter}_{{{self.next(letter)}}}"
                self.notes |= {"S_i": "is a stuck level"} if letter == "S" else {}
            self.names[id(term)] = name
            self.pending.append((name, term))
        return self.names[id(term)]

    def expression(self, term: Term, nesting: int, inner: bool = False) -> list[str]:
        plain = term.operands and not self.is_called(term)
        if not plain or nesting >= _DEEPEST or self.uses[id(term)] > 1:
            return [self.symbol(term)]
        pieces = self.applied(term, nesting)
        bracketed = inner and len(term.operands) > 1
        return enclosed("(", pieces, ")") if bracketed else pieces

    def applied(self, term: Term, nesting: int) -> list[str]:
        if sign := _INFIX.get(term.lemma):
            self.notes |= {sign: "is the product"} if term.lemma == "product" else {}
            each = [self.expression(part, nesting + 1, True) for part in term.parts]
            rest = (enclosed(f"{sign} ", one, "") for one in each[1:])
            return each[0] + [piece for one in rest for piece in one]
        before, after, symbol, meaning = _AROUND[term.lemma]
        self.notes[symbol] = meaning
        fields = {"i": self.next(term.lemma), "k": term.argument("k")}
        inside = self.expression(term.parts[0], nesting + 1)
        return enclosed(before.format(**fields), inside, after.format(**fields))
