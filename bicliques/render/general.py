"""A symbolic cover: its sets in set-builder form, and then its formulation."""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import repeat, zip_longest
from math import inf
from typing import NamedTuple

import numpy as np

from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.covers.symbolic import as_digits
from bicliques.render.conditions import Conditions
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
from bicliques.render.letters import INDICES, NODES, free, lettered_apart
from bicliques.render.nodesets import Pieces, for_every, node_set, within
from bicliques.render.page import Page
from bicliques.render.printer import Printer
from bicliques.render.recursion import call_of, induction_in
from bicliques.render.sets import Sets
from bicliques.symbolic.cover import SymbolicCover
from bicliques.symbolic.expressions import (
    ONE,
    Expr,
    Name,
    Range,
    all_of,
    equal,
    symbol,
)
from bicliques.symbolic.families import (
    LevelFamily,
    NewLevel,
    has_levels,
    level_families,
)
from bicliques.symbolic.induction import INDUCTION, Hypothesis
from bicliques.symbolic.nodes import (
    AnyNode,
    NoFormula,
    coordinates,
    filled,
    renamed,
)
from bicliques.symbolic.nodesets import NodeSet, Ranges, United
from bicliques.symbolic.statement import Statement
from bicliques.symbolic.steps import Step as AnyStep
from bicliques.symbolic.steps import (
    SymbolicTerm,
    inputs_of,
    nodes_of,
    statement_of,
    steps_within,
    unnamed,
)

# For each purpose, the letters to choose from, since a size may have taken any.
_GROUND, _SIDES, _BINARY = "JVWU", ("APXE", "BQYF"), "zyxb"


class _Levels(NamedTuple):
    """Levels that have one statement, with the superscript that A and B have there.
    `every` says what its indices run through, and `family` is the number of theirs."""

    superscript: str
    ranges: tuple[Range, ...]
    every: Pieces
    family: int


class _Statement(NamedTuple):
    """The `ranges` of some levels, the words for `every` one, and their two sides."""

    ranges: tuple[Range, ...]
    every: Pieces
    sides: list[Pieces]


def general(cover: SymbolicCover, printer: Printer, page: Page) -> list[Section]:
    """This may raise `NoFormula`."""
    writer = _Writer(cover.derivation, printer)
    weight = printer.letters.get(
        "lambda", r"\mu" if "lambda" in writer.sizes else r"\lambda"
    )
    binary = writer.binary
    every_node = writer.set_name(nodes_of(cover.derivation))
    families = writer.levels(cover.derivation, str)
    # A node that is a tuple is summed under a letter that none of its coordinates has.
    v = writer.lone_node or free(NODES, writer.reserved | writer.used)
    below = v if len(v) == 1 else f"{{{v}}}"
    lines: list[list[Row]] = []
    for superscript, _, every, _ in families:
        a, b = (
            [rf"\sum_{{{v} \in {x}^{{{superscript}}}}} {weight}_{below}"]
            for x in writer.sides
        )
        z = f"{binary}_{{{superscript}}}"
        second = Row(b, r"\leq", [f"1 - {z}", *every])
        pair = [Row(a, r"\leq", [z]), second]
        fits = page.holds(Aligned([pair]))
        lines += [pair] if fits else [[Row(a, r"\leq", [z, *every])], [second]]
    shorthand = printer.shorthand.meanings.items()
    plain = Printer({}, printer.digits, printer.room)
    where = [Row([printer(x)], ":=", [plain(meaning)]) for x, meaning in shorthand]
    sections: list[Section] = [rows(*where, *writer.sets)]
    if lines:
        sections.append(Aligned(lines))
    simplex = rf"\sum_{{{v} \in {every_node}}} {weight}_{below} = 1"
    return [
        *sections,
        spaced([simplex, rf"{weight} \geq 0", rf"{binary} \text{{ binary}}"]),
    ]


def level_names(
    cover: SymbolicTerm, node: AnyNode
) -> Callable[[LevelFamily], list[str]]:
    """The superscripts that `general` gives to the levels of a family of this node."""
    printer = Printer({}, 6, inf)
    printed = _Writer(cover, printer).levels(cover, str)
    each = level_families(cover, node, use_theorems=False)

    def names(family: LevelFamily) -> list[str]:
        inner = [family]
        if not isinstance(family.source, NewLevel):
            inner = level_families(family.source, family.key, use_theorems=False)
        own = {LevelFamily(x.source, x.key) for x in inner}
        places = {i for i, x in enumerate(each) if LevelFamily(x.source, x.key) in own}
        return [x.superscript for x in printed if x.family in places]

    return names


def stated_levels(stated: Statement, printer: Printer) -> Pieces:
    """As one set of pairs of sets."""
    nodes = Ranges.of(stated.nodes)
    node = filled(nodes.shape, map(symbol, stated.indices))
    conditions = Conditions(stated.indices, stated.nodes + stated.levels, printer)
    head = rf"\{{{printer(node)} :"
    a, b = ([head, *conditions.pieces(side)] for side in (stated.a, stated.b))
    found = enclosed(r"\{(", a, r"\},") + enclosed("", b, r"\})")
    if stated.levels:
        found += infixed(",", [[within(x, printer)] for x in stated.levels], first=":")
    return [*enclosed("", found, r"\}"), r"\text{ on }", *node_set(nodes, printer)]


def _has_one_shape(nodes: NodeSet) -> bool:
    return not isinstance(nodes, United) or len({x.shape for x in nodes.parts}) == 1


class _Writer:
    """Collects the definitions of the `sets`, such that no letter means two things."""

    def __init__(self, cover: SymbolicTerm, printer: Printer):
        self.printer, self.sets, chosen = printer, list[Row](), printer.letters
        steps = (x for x in steps_within(cover) if isinstance(x, SymbolicTerm))
        self.sizes = {
            name.text
            for x in steps
            for name in x.unknowns
            if x is cover or x.lemma == INDUCTION
        }
        self.reserved = {*self.sizes, *chosen.values(), *printer.shorthand.letters}
        self.used: set[str] = set()  # for coordinates and indices
        self.sides = [chosen.get(x[0]) or self.reserve(x) for x in _SIDES]
        self.ground = chosen.get("J") or self.reserve(_GROUND)
        self.binary = chosen.get("z") or self.reserve(_BINARY)
        self.recursions: dict[Hypothesis, str] = {}
        self.set_names: dict[NodeSet, str] = {}
        self.lone_node: str | None = None
        self.inner_families = 0

    def reserve(self, letters: str) -> str:
        self.reserved.add(letter := free(letters, self.reserved))
        return letter

    def set_name(self, nodes: NodeSet) -> str:
        if nodes not in self.set_names:
            count = len(self.set_names)
            self.set_names[nodes] = (
                f"{self.ground}_{{{count}}}" if count else self.ground
            )
            self.sets.append(
                Row([self.set_names[nodes]], "=", node_set(nodes, self.printer))
            )
        return self.set_names[nodes]

    def _families(self, cover: AnyStep) -> list[tuple[NodeSet, AnyNode, LevelFamily]]:
        """Each with the set that it is on, and how a node of that is written."""
        nodes = nodes_of(cover)
        if not _has_one_shape(nodes):
            return [
                x for part in inputs_of(unnamed(cover)) for x in self._families(part)
            ]
        names = lettered_apart(nodes.letters, self.reserved)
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
            x.source.depth if isinstance(x.source, Cover) else 1
            for *_, x in families
            if has_levels(x)
        )
        found: list[_Levels] = []
        for place, (nodes, node, family) in enumerate(families):
            if not has_levels(family):
                continue
            head = self._head(nodes, node, family)
            for ranges, every, sides in self._statements(family, node):
                indices = [self.printer(symbol(one.index)) for one in ranges]
                if not is_outermost:
                    self.inner_families += 1
                number = len(found) + 1 if is_outermost else self.inner_families
                is_numbered = (
                    count > 1
                    or not indices
                    or (not is_outermost and self.inner_families > 1)
                )
                superscript = ",".join(
                    [str(number), *indices] if is_numbered else indices
                )
                for letter, side in zip(self.sides, sides, strict=True):
                    pieces = enclosed("", head + side, r"\}")
                    self.sets.append(
                        Row(
                            [f"{accent(letter)}^{{{superscript}}}"], "=", pieces + every
                        )
                    )
                found.append(_Levels(superscript, ranges, every, place))
        return found

    def _head(self, nodes: NodeSet, node: AnyNode, family: LevelFamily) -> Pieces:
        """The opening of a side, up to its own condition."""
        guards, show = list(family.guards), self.printer
        if guards and guards[-1].node == node:
            nodes = guards.pop().nodes
        head = [rf"\{{{show(node)} \in {self.set_name(nodes)} :"]
        return head + [
            rf"{show(x.node)} \in {self.set_name(x.nodes)},\ " for x in guards
        ]

    def _indices(self, letters: Sequence[str], taken: Collection[str]) -> list[Name]:
        found = lettered_apart(letters, {*self.reserved, *taken}, INDICES)
        self.used |= {name.text for name in found}
        return found

    def _statements(self, family: LevelFamily, node: AnyNode) -> Iterator[_Statement]:
        source, key, printer = family.source, family.key, self.printer
        names = [x.name for x in coordinates(node)]
        if isinstance(source, NewLevel):
            written = Conditions(names, (), printer).pieces
            yield _Statement((), [], [written(source.a), written(source.b)])
        elif isinstance(source, Cover):
            sets = Sets(source.nodes, len(source.nodes), printer)
            for level in source.sides:
                members = (
                    sets.members(np.flatnonzero(level == x)) for x in (words.A, words.B)
                )
                yield _Statement(
                    (), [], [[rf"{printer(key)} \in", *x] for x in members]
                )
        elif (stated := statement_of(source) or as_digits(source)) is not None:
            own = [one.index.text for one in stated.levels]
            indices = self._indices(own, [name.text for name in names])
            levels = renamed(stated.finite_levels, indices)
            ranges = renamed(stated.nodes, names) if key == node else ()
            conditions = Conditions([*names, *indices], ranges + levels, printer)
            sides = stated.sides(key, list(map(symbol, indices)))
            pieces = list(map(conditions.pieces, sides))
            yield _Statement(levels, for_every(levels, printer), pieces)
        elif source.effect.merging:
            yield self._stuck(source, key)
        else:
            yield self._recursive(source, key, names)

    def _recursive(
        self, source: SymbolicTerm, key: AnyNode, names: list[Name]
    ) -> _Statement:
        """Level j has the sides that the key has in the j-th pair of a recursion."""
        induction, show = induction_in(source), self.printer
        hypothesis: Hypothesis = induction.argument("hypothesis")
        if induction.lemma == INDUCTION and hypothesis not in self.recursions:
            self.recursions[hypothesis] = rf"\mathcal{{{self.reserve('CDEFGH')}}}"
            self._define(induction)
        if hypothesis not in self.recursions:
            raise NoFormula("the smaller cover exists only within its own step")
        listed = call_of(self.recursions[hypothesis], source, show)
        [index] = self._indices(["j"], [name.text for name in names])
        j = show(symbol(index))
        sides = [[rf"{show(key)} \in {x}_{{{j}}}({listed})"] for x in self.sides]
        every = [rf"\quad \forall {j} \in \{{1, \ldots, |{listed}|\}}"]
        return _Statement((Range(index, ONE, ONE),), every, sides)

    def _define(self, induction: SymbolicTerm) -> None:
        """As a list of pairs of sets, for the base and for the step."""
        hypothesis, until = (
            induction.argument("hypothesis"),
            induction.argument("until"),
        )
        name = call_of(self.recursions[hypothesis], induction, self.printer)
        conditions = Conditions(hypothesis.sizes, (), self.printer)
        for part, where in zip(induction.inputs, (until, ~until), strict=True):
            pairs = []
            for nodes, node, family in self._families(part):
                head = [
                    rf"\{{{self.printer(node)} \in",
                    *enclosed("", node_set(nodes, self.printer), " :"),
                ]
                for guard in family.guards:
                    head += [
                        rf"{self.printer(guard.node)} \in",
                        *enclosed("", node_set(guard.nodes, self.printer), r",\ "),
                    ]
                for _, every, (a, b) in (
                    self._statements(family, node) if has_levels(family) else ()
                ):
                    pairs.append(
                        [
                            *enclosed("(", head + a, r"\},"),
                            *enclosed("", head + b, r"\})"),
                            *every,
                        ]
                    )
            listed = enclosed("[", infixed(";", pairs), "]") if pairs else [r"[\,]"]
            self.sets.append(
                Row(
                    [name],
                    "=",
                    [*listed, r"\quad \text{if }", *conditions.pieces(where)],
                )
            )

    def _stuck(self, cover: SymbolicTerm, key: AnyNode) -> _Statement:
        """The levels before the stick are defined with a hat. One with an empty side
        counts for nothing."""
        assert cover.effect.merging is not None
        printer, moduli = self.printer, cover.effect.merging.moduli
        [operand] = cover.inputs
        if moduli and isinstance(operand, Cover):
            raise NoFormula("plain levels are stuck by their numbers")
        inner = self.levels(operand, lambda letter: rf"\hat{{{letter}}}")
        residues = self._indices(["i"] * len(moduli), self.used)
        ranges = tuple(map(Range, residues, repeat(ONE), moduli))

        def congruent(indices: Sequence[Expr]) -> Pieces:
            each = zip_longest(map(printer, indices), ranges)
            return [
                rf"{x} \equiv {printer(symbol(one.index))} \pmod{{{printer(one.last)}}}"
                if one
                else x
                for x, one in each
            ]

        def clause(own: str, other: str | None, levels: _Levels) -> Pieces:
            found = [rf"{printer(key)} \in \hat{{{own}}}^{{{levels.superscript}}}"]
            if other is not None:
                found = commas(
                    [
                        *found,
                        rf"\hat{{{other}}}^{{{levels.superscript}}} \neq \emptyset",
                    ]
                )
            some = congruent([symbol(one.index) for one in levels.ranges])
            return found + ([r"\text{ for some }", *commas(some)] if some else [])

        a, b = self.sides
        if moduli and len(inner) == 1 and _are_stars(statement_of(operand)):
            # A star's A is just its centre, which then needs no name.
            del self.sets[-2]
            number = inner[0].superscript.split(",")[: -len(inner[0].ranges)]
            centre = ",".join([*number, *map(printer, coordinates(key))])
            in_a = [
                *congruent(coordinates(key))[: len(moduli)],
                rf"\hat{{{b}}}^{{{centre}}} \neq \emptyset",
            ]
            sides = [
                [rf"{x},\ " for x in in_a[:-1]] + in_a[-1:],
                clause(b, None, inner[0]),
            ]
        else:
            sides = [
                infixed(r"\text{ or }", [clause(own, other, x) for x in inner])
                or [r"\text{false}"]
                for own, other in ((a, b), (b, a))
            ]
        return _Statement(ranges, for_every(ranges, printer), sides)


def _are_stars(stated: Statement | None) -> bool:
    """Is there a level for each node, whose A is that node?"""
    if stated is None or Ranges.of(stated.nodes) != Ranges.of(stated.levels):
        return False
    each = [
        (symbol(x.index), symbol(y.index))
        for x, y in zip(stated.nodes, stated.levels, strict=True)
    ]
    return stated.a in (
        all_of(equal(v, j) for v, j in each),
        all_of(equal(j, v) for v, j in each),
    )
