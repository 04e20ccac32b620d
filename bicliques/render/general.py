"""A symbolic cover: its sets in set-builder form, and then its formulation."""

from typing import Any, NamedTuple

import numpy as np
import sympy

from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.render.conditions import Conditions
from bicliques.render.layout import Aligned, Row, Section, enclosed, rows, spaced
from bicliques.render.page import Page
from bicliques.render.printer import Printer
from bicliques.render.sets import Sets
from bicliques.symbolic.cover import Span, Stated, SymbolicCover, apart

Pieces = list[str]


class _Ground(NamedTuple):
    """A set of nodes, and how one is written: as "v", or "(v, w)"."""

    node: str
    pieces: Pieces
    is_compound: bool = False

    @property
    def factor(self) -> Pieces:
        return enclosed("(", self.pieces, ")") if self.is_compound else self.pieces


class _Family(NamedTuple):
    """Levels that have one statement."""

    ground: _Ground
    levels: tuple[Span, ...]
    a: Pieces
    b: Pieces


class _Part(NamedTuple):
    """`names` are the indices of its nodes."""

    ground: _Ground
    families: list[_Family]
    names: set[str]


def general(
    cover: SymbolicCover, weight: str, binary: str, printer: Printer, page: Page
) -> list[Section]:
    sizes = {symbol.name for symbol in cover.free_symbols}
    whole, families, _ = _part(cover, sizes, printer)
    grounds = {" ".join(whole.pieces): "J"}
    sets, levels, apiece = [Row(["J"], "=", whole.pieces)], [], list[Row]()
    v = _letter(sizes | {s.symbol.name for one in families for s in one.levels})
    for i, (ground, spans, a, b) in enumerate(families, 1):
        if (key := " ".join(ground.pieces)) not in grounds:
            grounds[key] = f"J_{{{len(grounds)}}}"
            sets.append(Row([grounds[key]], "=", ground.pieces))
        own = [printer(span.symbol) for span in spans]
        index = ",".join([str(i)] * (len(families) > 1) + own) or "1"
        head = rf"\{{{ground.node} \in {grounds[key]} :"
        for name, side in ("A", a), ("B", b):
            pieces = enclosed("", [head, *side], r"\}")
            sets.append(Row([f"{name}^{{{index}}}"], "=", pieces))
        total = [[rf"\sum_{{{v} \in {x}^{{{index}}}}} {weight}_{v}"] for x in "AB"]
        z, every = f"{binary}_{{{index}}}", [_for_all(span, printer) for span in spans]
        second = Row(total[1], r"\leq", [f"1 - {z}", *every])
        levels.append([Row(total[0], r"\leq", [z]), second])
        apiece += [Row(total[0], r"\leq", [z, *every]), second]
    simplex = rf"\sum_{{{v} \in J}} {weight}_{v} = 1"
    domain = [simplex, rf"{weight} \geq 0", rf"{binary} \text{{ binary}}"]
    fit = all(page.holds(Aligned([pair])) for pair in levels)
    formulation = [Aligned(levels) if fit else rows(*apiece)] * bool(levels)
    return [rows(*sets), *formulation, spaced(domain)]


def _letter(taken: set[str]) -> str:
    v = sympy.Symbol("v")
    return str(apart([v], taken, set()).get(v, v))


def _range(span: Span, printer: Printer) -> str:
    return rf"\{{{printer(span.low)}, \ldots, {printer(span.high)}\}}"


def _for_all(span: Span, printer: Printer) -> str:
    return rf"\quad \forall {printer(span.symbol)} \in {_range(span, printer)}"


def _joined(sign: str, each: list[Pieces]) -> Pieces:
    rest = (enclosed(f"{sign} ", one, "") for one in each[1:])
    return each[0] + [piece for one in rest for piece in one]


def _part(cover: SymbolicCover | Cover, taken: set[str], printer: Printer) -> _Part:
    """With indices whose names are not `taken`."""
    if isinstance(cover, Cover):
        return _listed(cover, _letter(taken), printer)
    if isinstance(form := cover.form, Stated):
        return _stated(form, taken, printer)
    parts: list[_Part] = []
    for operand in form.operands:
        before = (one.names for one in parts if form.lemma == "product")
        parts.append(_part(operand, taken.union(*before), printer))
    names = {name for part in parts for name in part.names}
    if form.lemma == "union":
        ground = parts[0].ground
        if len(each := {" ".join(p.ground.pieces): p.ground for p in parts}) > 1:
            united = _joined(r"\cup", [one.factor for one in each.values()])
            same = len({one.node.count(",") for one in each.values()}) == 1
            ground = _Ground(ground.node if same else min(names), united, True)
        return _Part(ground, [one for part in parts for one in part.families], names)
    grounds, families = [part.ground for part in parts], []
    for i, part in enumerate(parts):
        for one in part.families:
            own = _product([*grounds[:i], one.ground, *grounds[i + 1 :]], form.flatten)
            families.append(one._replace(ground=own))
    return _Part(_product(grounds, form.flatten), families, names)


def _product(grounds: list[_Ground], flatten: bool) -> _Ground:
    nodes = (x.node[1:-1] if flatten and "," in x.node else x.node for x in grounds)
    pieces = _joined(r"\times", [one.factor for one in grounds])
    return _Ground(f"({', '.join(nodes)})", pieces, True)


def _stated(form: Stated, taken: set[str], printer: Printer) -> _Part:
    others = apart(form.indices, taken, {index.name for index in form.indices})
    nodes, levels, a, b = form = form.mapped(lambda x: x.xreplace(others))
    grounds = [_Ground(printer(s.symbol), [_range(s, printer)]) for s in nodes]
    ground = _product(grounds, False) if grounds[1:] else grounds[0]
    conditions = Conditions([*nodes, *levels], printer)
    if any(end.has(*form.indices) for span in nodes for end in span[1:]):
        within = [rf"{printer(s.symbol)} \in {_range(s, printer)}," for s in nodes]
        within[-1] = within[-1][:-1] + r"\}"
        ground = _Ground(ground.node, [rf"\{{{ground.node} :", *within])
    family = _Family(ground, levels, conditions.pieces(a), conditions.pieces(b))
    return _Part(ground, [family], {index.name for index in form.indices})


def _listed(cover: Cover, letter: str, printer: Printer) -> _Part:
    def members(positions: Any) -> Pieces:
        return Sets(cover.nodes, len(cover.nodes), printer).members(positions)

    ground, families = _Ground(letter, members(np.arange(len(cover.nodes)))), []
    ground = ground._replace(is_compound=any(r"\times" in x for x in ground.pieces))
    for level in cover.sides:
        a, b = (members(np.flatnonzero(level == side)) for side in (words.A, words.B))
        families.append(_Family(ground, (), *([rf"{letter} \in", *x] for x in (a, b))))
    return _Part(ground, families, {letter})
