"""A symbolic cover: its sets in set-builder form, and then its formulation."""

import itertools
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import chain, permutations, repeat
from typing import NamedTuple, TypeAlias

import numpy as np

from bicliques.core import words
from bicliques.core.cover import Cover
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
from bicliques.symbolic.cover import SymbolicCover
from bicliques.symbolic.expressions import (
    ONE,
    Expr,
    Name,
    Range,
    symbol,
)
from bicliques.symbolic.families import LevelFamily, NewLevel, level_families
from bicliques.symbolic.nodes import (
    AnyNode,
    NoFormula,
    coordinates,
    filled,
    renamed,
)
from bicliques.symbolic.nodesets import LabelSet, NodeSet, Ranges, Tuples, United
from bicliques.symbolic.statement import Statement, index_called
from bicliques.symbolic.steps import Step as AnyStep
from bicliques.symbolic.steps import (
    SymbolicTerm,
    inputs_of,
    nodes_of,
    statement_of,
    unnamed,
)

Pieces: TypeAlias = list[str]

# For each purpose, the letters to choose from, since a size may have taken any.
_NODES, _INDICES = "vwustpqxy", "jilhmpqrn"
_GROUND, _SIDES, _BINARY = "JVWU", ("AB", "PQ", "XY", "EF"), "zyxb"


class _Levels(NamedTuple):
    """Levels that have one statement, with the superscript that A and B have there."""

    superscript: str
    ranges: tuple[Range, ...]


def general(
    cover: SymbolicCover, symbols: Mapping[str, str], printer: Printer, page: Page
) -> list[Section]:
    """`symbols` may give the LaTeX of "lambda" and "z". This may raise `NoFormula`."""
    writer = _Writer(cover, printer)
    weight = symbols.get("lambda", r"\mu" if "lambda" in writer.sizes else r"\lambda")
    binary = symbols.get("z") or writer.reserve(_BINARY)
    writer.reserved |= set(symbols.values())
    every_node = writer.set_name(nodes_of(cover.derivation))
    families = writer.levels(cover.derivation, str)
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


def stated_levels(stated: Statement, printer: Printer) -> Pieces:
    """As one set of pairs of sets."""
    nodes = Ranges.of(stated.nodes)
    node = filled(nodes.shape, map(symbol, stated.indices))
    conditions = Conditions(stated.indices, stated.nodes + stated.levels, printer)
    head = rf"\{{{printer(node)} :"
    a, b = ([head, *conditions.pieces(side)] for side in (stated.a, stated.b))
    found = enclosed(r"\{(", a, r"\},") + enclosed("", b, r"\})")
    if stated.levels:
        found += infixed(",", [[_within(x, printer)] for x in stated.levels], first=":")
    return [*enclosed("", found, r"\}"), r"\text{ on }", *_node_set(nodes, printer)]


def _free(letters: str, taken: Collection[str]) -> str:
    numbered = (f"{letters[0]}_{i}" for i in itertools.count(1))
    return next(name for name in chain(letters, numbered) if name not in taken)


def _range(low: Expr, high: Expr, printer: Printer) -> str:
    return rf"\{{{run_of(low, high, printer)}\}}"


def _within(one: Range, printer: Printer) -> str:
    return rf"{printer(symbol(one.index))} \in {_range(one.first, one.last, printer)}"


def _for_all(ranges: Sequence[Range], printer: Printer) -> Pieces:
    return [rf"\quad \forall {_within(span, printer)}" for span in ranges]


def _node_set(nodes: NodeSet, printer: Printer, is_operand: bool = False) -> Pieces:
    match nodes:
        case Ranges() if not nodes.is_box:
            names = _lettered(nodes.letters, {x.text for x in nodes.unknowns})
            each = [[_within(one, printer)] for one in nodes.hull(names)]
            head = rf"\{{{printer(tuple(map(symbol, names)))} :"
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


def _lettered(
    own: Sequence[str], taken: Collection[str], letters: str = _NODES
) -> list[Name]:
    """A different letter for each coordinate: its own, unless that is taken."""
    found: list[str] = []
    for letter in own:
        used = {*taken, *found}
        found.append(_free(letters, used) if letter in used else letter)
    return list(map(index_called, found))


def _has_one_shape(nodes: NodeSet) -> bool:
    return not isinstance(nodes, United) or len({x.shape for x in nodes.parts}) == 1


class _Writer:
    """Collects the definitions of the `sets`, such that no letter means two things."""

    def __init__(self, cover: SymbolicCover, printer: Printer):
        self.printer, self.sets = printer, list[Row]()
        self.sizes = {unknown.text for unknown in cover.unknowns}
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

    def _families(self, cover: AnyStep) -> list[tuple[NodeSet, AnyNode, LevelFamily]]:
        """Each with the set that it is on, and how a node of that is written."""
        nodes = nodes_of(cover)
        if not _has_one_shape(nodes):
            return [
                x for part in inputs_of(unnamed(cover)) for x in self._families(part)
            ]
        names = _lettered(nodes.letters, self.reserved)
        self.used |= {name.text for name in names}
        node = filled(nodes.shape, map(symbol, names))
        return [
            (nodes, node, x) for x in level_families(cover, node, use_theorems=False)
        ]

    def levels(self, cover: AnyStep, accent: Callable[[str], str]) -> list[_Levels]:
        """Define A and B, with this accent, for each of the cover's families."""
        families = self._families(cover)
        is_outermost = accent is str
        if is_outermost and all(type(node) is not tuple for _, node, _ in families):
            self.lone_node = self.printer(families[0][1])
        count = sum(
            x.source.depth if isinstance(x.source, Cover) else 1 for *_, x in families
        )
        found: list[_Levels] = []
        for nodes, node, family in families:
            guards = list(family.guards)
            if guards and guards[-1].node == node:
                nodes = guards.pop().nodes
            head = [rf"\{{{self.printer(node)} \in {self.set_name(nodes)} :"]
            head += [
                rf"{self.printer(guard.node)} \in {self.set_name(guard.nodes)},\ "
                for guard in guards
            ]
            for ranges, sides in self._statements(family, node):
                indices = [self.printer(symbol(one.index)) for one in ranges]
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

    def _indices(self, letters: Sequence[str], taken: Collection[str]) -> list[Name]:
        found = _lettered(letters, {*self.reserved, *taken}, _INDICES)
        self.used |= {name.text for name in found}
        return found

    def _statements(
        self, family: LevelFamily, node: AnyNode
    ) -> Iterator[tuple[tuple[Range, ...], list[Pieces]]]:
        """The ranges of the levels, and the conditions for A and for B."""
        source, key, printer = family.source, family.key, self.printer
        names = [x.name for x in coordinates(node)]
        if isinstance(source, NewLevel):
            yield (
                (),
                [
                    Conditions(names, (), printer).pieces(x)
                    for x in (source.a, source.b)
                ],
            )
        elif isinstance(source, Cover):
            sets = Sets(source.nodes, len(source.nodes), printer)
            for level in source.sides:
                members = (
                    sets.members(np.flatnonzero(level == x)) for x in (words.A, words.B)
                )
                yield (), [[rf"{self.printer(key)} \in", *side] for side in members]
        elif (stated := statement_of(source)) is not None:
            own = [one.index.text for one in stated.levels]
            indices = self._indices(own, [name.text for name in names])
            levels = renamed(stated.levels, indices)
            ranges = renamed(stated.nodes, names) if key == node else ()
            conditions = Conditions([*names, *indices], ranges + levels, printer)
            sides = stated.sides(key, list(map(symbol, indices)))
            yield levels, list(map(conditions.pieces, sides))
        else:
            yield self._stuck(source, key)

    def _stuck(
        self, cover: SymbolicTerm, key: AnyNode
    ) -> tuple[tuple[Range, ...], list[Pieces]]:
        """The levels before the stick are defined with a hat. One with an empty side
        counts for nothing."""
        assert cover.effect.merging is not None
        printer, moduli = self.printer, cover.effect.merging.moduli
        [operand] = cover.inputs
        if moduli and isinstance(operand, Cover):
            raise NoFormula("plain levels are stuck by their numbers")
        inner = self.levels(operand, lambda letter: rf"\hat{{{letter}}}")
        residues = self._indices(["i"] * len(moduli), self.used)
        sides = []
        for own, other in permutations(self.sides):
            clauses = []
            for superscript, ranges in inner:
                clause = [
                    rf"{self.printer(key)} \in \hat{{{own}}}^{{{superscript}}},\ "
                ]
                clause.append(rf"\hat{{{other}}}^{{{superscript}}} \neq \emptyset")
                some = [printer(symbol(one.index)) for one in ranges]
                for i, (residue, modulus) in enumerate(
                    zip(residues, moduli, strict=True)
                ):
                    some[i] += (
                        rf" \equiv {printer(symbol(residue))} "
                        rf"\pmod{{{printer(modulus)}}}"
                    )
                clauses.append(
                    clause + ([r"\text{ for some }", *commas(some)] if some else [])
                )
            sides.append(infixed(r"\text{ or }", clauses) or [r"\text{false}"])
        return tuple(map(Range, residues, repeat(ONE), moduli)), sides
