"""A symbolic cover: its sets in set-builder form, and then its formulation."""

import itertools
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import chain, permutations, repeat
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import sympy

from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.nodes import Node
from bicliques.render.conditions import Conditions, run_of
from bicliques.render.layout import (
    Aligned,
    Row,
    Section,
    commas,
    enclosed,
    infixed,
    rows,
    spaced,
)
from bicliques.render.page import Page
from bicliques.render.printer import Printer
from bicliques.render.sets import Sets
from bicliques.symbolic.cover import (
    AnyCover,
    Composed,
    SymbolicCover,
    node_set_of,
)
from bicliques.symbolic.expressions import at
from bicliques.symbolic.families import LevelFamily, level_families
from bicliques.symbolic.nodesets import (
    LabelSet,
    NodeSet,
    NoFormula,
    Ranges,
    Tuples,
    United,
    coordinates,
    filled,
    has_one_shape,
)
from bicliques.symbolic.statement import Span, Stated, unknowns_in

Pieces: TypeAlias = list[str]

# For each purpose, the letters to choose from, since a size may have taken any.
_NODES, _INDICES = "vwustpqxy", "jilhmpqrn"
_GROUND, _SIDES, _BINARY = "JVWU", ("AB", "PQ", "XY", "EF"), "zyxb"


class _Levels(NamedTuple):
    """Levels that have one statement, with the superscript that A and B have there."""

    superscript: str
    ranges: tuple[Span, ...]


def general(
    cover: SymbolicCover, symbols: Mapping[str, str], printer: Printer, page: Page
) -> list[Section]:
    """`symbols` may give the LaTeX of "lambda" and "z". This may raise `NoFormula`."""
    writer = _Writer(cover, printer)
    weight = symbols.get("lambda", r"\mu" if "lambda" in writer.sizes else r"\lambda")
    binary = symbols.get("z") or writer.reserve(_BINARY)
    writer.reserved |= set(symbols.values())
    every_node = writer.set_name(node_set_of(cover))
    families = writer.levels(cover, str)
    # A node that is a tuple is summed under a letter that none of its coordinates has.
    v = writer.lone_node or _free(_NODES, writer.sizes | writer.used)
    pairs, apiece = [], list[Row]()
    for superscript, ranges in families:
        a, b = (
            [rf"\sum_{{{v} \in {x}^{{{superscript}}}}} {weight}_{v}"]
            for x in writer.sides
        )
        z, every = f"{binary}_{{{superscript}}}", _for_all(ranges, printer)
        second = Row(b, r"\leq", [f"1 - {z}", *every])
        pairs.append([Row(a, r"\leq", [z]), second])
        apiece += [Row(a, r"\leq", [z, *every]), second]
    sections: list[Section] = [rows(*writer.sets)]
    if pairs:
        fit = all(page.holds(Aligned([pair])) for pair in pairs)
        sections.append(Aligned(pairs) if fit else rows(*apiece))
    simplex = rf"\sum_{{{v} \in {every_node}}} {weight}_{v} = 1"
    return [
        *sections,
        spaced([simplex, rf"{weight} \geq 0", rf"{binary} \text{{ binary}}"]),
    ]


def stated_levels(stated: Stated, printer: Printer) -> Pieces:
    """As one set of pairs of sets."""
    nodes = Ranges.of(stated.nodes)
    indices = [span.symbol for span in stated.nodes]
    node = printer(sympy.Tuple(*indices) if len(indices) > 1 else indices[0])
    conditions, head = (
        Conditions(stated.nodes + stated.levels, printer),
        rf"\{{{node} :",
    )
    a, b = ([head, *conditions.pieces(side)] for side in (stated.a, stated.b))
    found = enclosed(r"\{(", a, r"\},") + enclosed("", b, r"\})")
    if stated.levels:
        found += infixed(",", [[_within(x, printer)] for x in stated.levels], first=":")
    return [*enclosed("", found, r"\}"), r"\text{ on }", *_node_set(nodes, printer)]


def _free(letters: str, taken: Collection[str]) -> str:
    numbered = (f"{letters[0]}_{i}" for i in itertools.count(1))
    return next(name for name in chain(letters, numbered) if name not in taken)


def _range(low: Any, high: Any, printer: Printer) -> str:
    return rf"\{{{run_of(low, high, printer)}\}}"


def _within(span: Span, printer: Printer) -> str:
    return rf"{printer(span.symbol)} \in {_range(span.low, span.high, printer)}"


def _for_all(ranges: Sequence[Span], printer: Printer) -> Pieces:
    return [rf"\quad \forall {_within(span, printer)}" for span in ranges]


def _node_set(nodes: NodeSet, printer: Printer, is_operand: bool = False) -> Pieces:
    match nodes:
        case Ranges() if not nodes.is_box:
            node = _lettered(
                nodes.pattern(), {x.name for x in unknowns_in(nodes.spans)}
            )
            each = [[_within(span, printer)] for span in nodes.spans_of(node)]
            head = rf"\{{{printer(sympy.S(node))} :"
            return enclosed("", [head, *commas([x for [x] in each])], r"\}")
        case Ranges(spans):
            factors = [[_range(low, high, printer)] for _, low, high in spans]
            found = infixed(r"\times", factors)
        case LabelSet(labels):
            found = Sets(labels, len(labels), printer).members(np.arange(len(labels)))
        case Tuples(factors):
            found = infixed(r"\times", [_node_set(x, printer, True) for x in factors])
        case United(parts):
            found = infixed(r"\cup", [_node_set(x, printer, True) for x in parts])
    is_compound = any(piece.startswith((r"\times", r"\cup")) for piece in found)
    return enclosed("(", found, ")") if is_operand and is_compound else found


def _lettered(node: Node, taken: Collection[str], letters: str = _NODES) -> Node:
    """With a different letter for each coordinate: its own, unless that is taken."""
    names: list[str] = []
    for symbol in coordinates(node):
        used = {*taken, *names}
        names.append(_free(letters, used) if symbol.name in used else symbol.name)
    return filled(node, (sympy.Symbol(name, integer=True) for name in names))


class _Writer:
    """Collects the definitions of the `sets`, such that no letter means two things."""

    def __init__(self, cover: SymbolicCover, printer: Printer):
        self.printer, self.sets = printer, list[Row]()
        self.sizes = {unknown.name for unknown in cover.unknowns}
        self.reserved = set(self.sizes)
        self.used: set[str] = set()  # for coordinates and indices
        self.sides = next(
            x for x in _SIDES if not self.sizes & set(x) or x == _SIDES[-1]
        )
        self.ground = self.reserve(_GROUND)
        self.reserved |= set(self.sides)
        self.set_names: dict[NodeSet, str] = {}
        self.lone_node: str | None = None
        self.inner_families = 0

    def reserve(self, letters: str) -> str:
        self.reserved.add(letter := _free(letters, self.reserved))
        return letter

    def set_name(self, nodes: NodeSet) -> str:
        if nodes not in self.set_names:
            count = len(self.set_names)
            self.set_names[nodes] = (
                f"{self.ground}_{{{count}}}" if count else self.ground
            )
            self.sets.append(
                Row([self.set_names[nodes]], "=", _node_set(nodes, self.printer))
            )
        return self.set_names[nodes]

    def _families(self, cover: AnyCover) -> list[tuple[NodeSet, Node, LevelFamily]]:
        """Each with the set that it is on, and how a node of that is written."""
        nodes = node_set_of(cover)
        if isinstance(nodes, United) and not has_one_shape(nodes):
            assert isinstance(cover, SymbolicCover) and isinstance(cover.form, Composed)
            return [
                x for operand in cover.form.operands for x in self._families(operand)
            ]
        node = _lettered(nodes.pattern(), self.reserved)
        self.used |= {symbol.name for symbol in coordinates(node)}
        return [(nodes, node, family) for family in level_families(cover, node)]

    def levels(self, cover: AnyCover, accent: Callable[[str], str]) -> list[_Levels]:
        """Define A and B, with this accent, for each of the cover's families."""
        families = self._families(cover)
        is_outermost = accent is str
        if is_outermost and all(type(node) is not tuple for _, node, _ in families):
            self.lone_node = families[0][1].name
        count = sum(
            x.source.depth if isinstance(x.source, Cover) else 1 for *_, x in families
        )
        found: list[_Levels] = []
        for nodes, node, family in families:
            guards = list(family.guards)
            if guards and guards[-1].node == node:
                nodes = guards.pop().nodes
            head = [rf"\{{{self._node(node)} \in {self.set_name(nodes)} :"]
            head += [
                rf"{self._node(x)} \in {self.set_name(own)},\ " for own, x in guards
            ]
            for ranges, sides in self._statements(family, node):
                indices = [self.printer(span.symbol) for span in ranges]
                if not is_outermost:
                    self.inner_families += 1
                number = len(found) + 1 if is_outermost else self.inner_families
                is_numbered = count > 1 or not indices or self.inner_families > 1
                superscript = ",".join(
                    [str(number), *indices] if is_numbered else indices
                )
                for letter, side in zip(self.sides, sides, strict=True):
                    pieces = enclosed("", head + side, r"\}")
                    name = f"{accent(letter)}^{{{superscript}}}"
                    self.sets.append(
                        Row([name], "=", pieces + _for_all(ranges, self.printer))
                    )
                found.append(_Levels(superscript, ranges))
        return found

    def _node(self, node: Node) -> str:
        return self.printer(sympy.S(node))

    def _indices(self, symbols: Sequence[Any], taken: Collection[str]) -> list[Any]:
        found = _lettered(tuple(symbols), {*self.reserved, *taken}, _INDICES)
        self.used |= {symbol.name for symbol in found}
        return list(found)

    def _statements(
        self, family: LevelFamily, node: Node
    ) -> Iterator[tuple[tuple[Span, ...], list[Pieces]]]:
        """The ranges of the levels, and the conditions for A and for B."""
        source, key, printer = family.source, family.key, self.printer
        anywhere = [Span(x, -sympy.oo, sympy.oo) for x in coordinates(node)]
        if isinstance(source, tuple):
            yield (), [Conditions(anywhere, printer).pieces(side) for side in source]
        elif isinstance(source, Cover):
            sets = Sets(source.nodes, len(source.nodes), printer)
            for level in source.sides:
                sides = (
                    sets.members(np.flatnonzero(level == x)) for x in (words.A, words.B)
                )
                yield (), [[rf"{self._node(key)} \in", *side] for side in sides]
        elif isinstance(stated := source.form, Stated):
            own = [span.symbol for span in stated.levels]
            indices = self._indices(own, [x.name for x in coordinates(node)])
            values = dict(
                zip(stated.indices, [*coordinates(key), *indices], strict=True)
            )
            nodes, levels, a, b = stated.mapped(lambda x: at(x, values))
            spans = [x for x in nodes if x.symbol.is_Symbol]
            spans += [x for x in anywhere if x.symbol not in coordinates(key)]
            yield (
                levels,
                [Conditions([*spans, *levels], printer).pieces(x) for x in (a, b)],
            )
        else:
            yield self._stuck(source, key)

    def _stuck(
        self, cover: SymbolicCover, key: Node
    ) -> tuple[tuple[Span, ...], list[Pieces]]:
        """The levels before the stick are defined with a hat. One with an empty side
        counts for nothing."""
        assert isinstance(cover.form, Composed) and cover.rule.merging
        printer, moduli = self.printer, cover.rule.merging.moduli
        [operand] = cover.form.operands
        if moduli and isinstance(operand, Cover):
            raise NoFormula("plain levels are stuck by their numbers")
        inner = self.levels(operand, lambda letter: rf"\hat{{{letter}}}")
        residues = self._indices([sympy.Symbol("i") for _ in moduli], self.used)
        sides = []
        for own, other in permutations(self.sides):
            clauses = []
            for superscript, ranges in inner:
                clause = [rf"{self._node(key)} \in \hat{{{own}}}^{{{superscript}}},\ "]
                clause.append(rf"\hat{{{other}}}^{{{superscript}}} \neq \emptyset")
                some = [printer(span.symbol) for span in ranges]
                for i, (residue, modulus) in enumerate(
                    zip(residues, moduli, strict=True)
                ):
                    some[i] += (
                        rf" \equiv {printer(residue)} \pmod{{{printer(modulus)}}}"
                    )
                clauses.append(
                    clause + ([r"\text{ for some }", *commas(some)] if some else [])
                )
            sides.append(infixed(r"\text{ or }", clauses) or [r"\text{false}"])
        return tuple(map(Span, residues, repeat(sympy.S.One), moduli)), sides
