"""A theorem for every size, and its proof as a referee would want it.

All that is said here is read from a `Theorem`, or from the steps that it is about.
"""

from collections.abc import Sequence
from typing import NamedTuple, cast

from bicliques.core.cover import Cover
from bicliques.covers.symbolic import as_digits
from bicliques.render.constraints import conflicts_of, constraint_phrase, scope_phrase
from bicliques.render.general import level_names
from bicliques.render.letters import free, lettered_apart
from bicliques.render.phrases import (
    Display,
    Expression,
    Paragraph,
    Phrase,
    Published,
    Sides,
    joined,
    linked,
)
from bicliques.render.separations import Separation, conflicts, separated_by
from bicliques.symbolic.disjunction import stated_parts
from bicliques.symbolic.expressions import Expr, Name, any_of, equal, symbol
from bicliques.symbolic.families import (
    LevelFamily,
    NewLevel,
    has_levels,
    level_families,
)
from bicliques.symbolic.graph import AnyGraph
from bicliques.symbolic.induction import AT, INDUCTION, Hypothesis
from bicliques.symbolic.nodes import AnyNode, NoFormula, coordinates, filled
from bicliques.symbolic.statement import index_called
from bicliques.symbolic.steps import (
    Step,
    SymbolicTerm,
    nodes_of,
    statement_of,
    steps_within,
)
from bicliques.symbolic.theorem import Ground, Theorem

_SHORT = 150  # characters of conditions that are repeated, and not referred to


def statement(theorem: Theorem, depth: Expr, subject: Phrase | None = None) -> Phrase:
    """The `subject` is the formulation, if that has been displayed."""
    first, *scope = scope_phrase(theorem)
    opening: Phrase = [str(first).capitalize(), *scope, ","]
    what = constraint_phrase(theorem.graph)
    if not theorem.is_pairwise:
        what = ["any pairwise constraint whose conflicts are those of", *what]
    if subject is None:
        opening += ["there is an ideal formulation of", *what, ","]
    else:
        opening += [*subject, "is an ideal formulation of", *what, ","]
    if any(name.is_data and name.is_ours for name in depth.names):  # none was claimed
        return [*opening, "with a binary variable and two inequalities a level", "."]
    t = symbol(
        index_called(free("tdnp", {x.text for x in theorem.unknowns | depth.names}))
    )
    if not depth.names:
        binaries, rows = Expression(depth), Expression(2 * depth)
    else:
        binaries, rows = Expression(equal(t, depth), (t.name,)), Expression(2 * t)
    return [
        *opening,
        "with at most",
        binaries,
        "binary variables and",
        rows,
        "inequalities besides the bounds",
        ".",
    ]


def argument(cover: SymbolicTerm) -> list[Paragraph | Display]:
    """That of its theorem, after those that it rests on."""
    theorem = cover.theorem
    assert theorem is not None
    writer = _Writer(cover)
    main = writer.covering(
        cover.remade(cover.inputs, theorem=None), theorem.graph, is_main=True
    )
    if writer.claims:
        main[0] = cast(Paragraph, main[0])._replace(heading="The theorem")
    return [*writer.claims, *main, Paragraph(None, _conclusion(theorem))]


def _conclusion(theorem: Theorem) -> Phrase:
    found: Phrase = ["So the levels are a biclique cover of the conflict graph", "."]
    if theorem.is_pairwise and stated_parts(theorem.graph):
        found += ["The constraint is pairwise, which z3 also verified", ","]
    elif theorem.is_pairwise:
        found += ["The constraint is known to be pairwise", ","]
    else:
        return [*found, "The theorem follows from", Published("Proposition 3"), "."]
    return [*found, "and the theorem follows from", Published("Proposition 3"), "."]


class _Pair(NamedTuple):
    """Any `node`, and two that a condition is about."""

    node: AnyNode
    u: AnyNode
    v: AnyNode

    @property
    def names(self) -> tuple[Name, ...]:
        return tuple(x.name for x in coordinates((self.u, self.v)))

    @property
    def shown(self) -> Phrase:
        return [Expression(self.u), "and", Expression(self.v)]

    def phrase(self, said: Separation) -> Phrase:
        condition = Expression(said.condition, self.names)
        return (
            [condition, ",", "or the same with the two exchanged"]
            if said.one_way
            else [condition]
        )


class _Writer:
    """It gathers the `claims` that the main argument rests on, each with its proof."""

    def __init__(self, cover: SymbolicTerm):
        steps = (x for x in steps_within(cover) if isinstance(x, SymbolicTerm))
        self.taken = {name.text for one in steps for name in one.unknowns}
        self.claims: list[Paragraph | Display] = []
        self.numbers: dict[SymbolicTerm | Hypothesis, int] = {}

    def _pair(self, cover: Step) -> _Pair:
        nodes = nodes_of(cover)
        own = lettered_apart(nodes.letters, self.taken)
        texts = [name.text for name in own]
        if texts == ["v"] and "u" not in self.taken:
            ends = [["u"], texts]
        else:
            ends = [texts, [f"{x}'" for x in texts]]
        u, v = (
            filled(nodes.shape, (symbol(index_called(x)) for x in end)) for end in ends
        )
        return _Pair(nodes.node("any"), u, v)

    def covering(
        self, cover: Step, graph: AnyGraph, is_main: bool = False
    ) -> list[Paragraph | Display]:
        """That the levels separate just the pairs that conflict."""
        pair = self._pair(cover)
        families = [
            x
            for x in level_families(cover, pair.node, use_theorems=True)
            if has_levels(x)
        ]
        wanted = conflicts(graph, pair.u, pair.v)
        if not families:
            return [
                Paragraph(
                    None,
                    [
                        "There is no level, and z3 verified that no two nodes conflict",
                        ".",
                    ],
                )
            ]
        found = [self._separation(family, pair) for family in families]
        first = families[0]
        if found == [wanted] and getattr(first.source, "known", None):
            text = self._reason(
                first, _Subject(["the levels"], True), ["nodes", *pair.shown]
            )
            text += ["exactly when", *pair.phrase(wanted), "."]
            return [Paragraph(None, [*text, "That is just when they conflict", "."])]
        length = sum(len(str(x.condition)) for x in [wanted, *found] if x)
        is_short = length <= _SHORT and not any(
            x is None or x.one_way for x in [wanted, *found]
        )
        names = level_names(cast(SymbolicTerm, cover), pair.node) if is_main else None
        text = ["Let", *pair.shown, "be nodes", "."]
        for i, (family, said) in enumerate(zip(families, found, strict=True), 1):
            subject = _subject(family, names(family) if names else [], i, len(families))
            text += [*self._reason(family, subject, ["them"]), "exactly when"]
            text += [] if is_short else [_tag(i)]
            text += [*(pair.phrase(said) if said else self._stuck(family, pair)), "."]
        if is_short:
            sides = [x.condition for x in found if x]
            left: Phrase = pair.phrase(wanted)
            right: Phrase = [Expression(any_of(sides), pair.names)]
            text += ["It remains to check that"]
        else:
            left = [_tag(0)]
            right = [" or ".join(_tag(i + 1) for i in range(len(found)))]
            text += ["They conflict exactly when", _tag(0), *pair.phrase(wanted), "."]
            text += ["It remains to check that"]
        checked: Phrase = [
            "for all nodes",
            *pair.shown,
            ",",
            "that no node is on both sides of a level",
            ",",
        ]
        checked += ["and that each term is defined. The solver z3 verified this", "."]
        return [
            Paragraph(None, text),
            Display(left, right),
            Paragraph(None, checked, continues=True),
        ]

    def _separation(self, family: LevelFamily, pair: _Pair) -> Separation | None:
        """None for a stick that has no theorem of its own."""
        source = family.source
        if (
            isinstance(source, SymbolicTerm)
            and source.counts_as is None
            and source.effect.merging
        ):
            return None
        return separated_by(family, *pair, self.taken | {x.text for x in pair.names})

    def _stuck(self, family: LevelFamily, pair: _Pair) -> Phrase:
        """The solver has these levels as they are defined, with no closed condition."""
        stick = cast(SymbolicTerm, family.source)
        inner = level_families(stick.inputs[0], family.key, use_theorems=False)
        before = [
            separated_by(x, *pair, self.taken | {x.text for x in pair.names})
            for x in inner
        ]
        moduli = stick.effect.merging.moduli if stick.effect.merging else ()
        which: Phrase = (
            [
                "whose indices agree modulo",
                Expression(moduli if moduli[1:] else moduli[0]),
            ]
            if moduli
            else []
        )
        found: Phrase = [
            "the nodes are on opposite sides of two levels",
            *which,
            ",",
            "or of one",
            ".",
        ]
        found += [
            "Before they are merged, by",
            Published("Lemma 6"),
            ",",
            "those levels separate the nodes with",
        ]
        return [*found, *linked("or", map(pair.phrase, before))]

    def _reason(self, family: LevelFamily, subject: "_Subject", whom: Phrase) -> Phrase:
        """As in "By Claim 1, these levels separate them"."""
        source = family.source
        verb = "separate" if subject.is_plural else "separates"
        says: Phrase = [*subject.phrase, verb, *whom]
        if not isinstance(source, SymbolicTerm) or source.counts_as is None:
            return [str(says[0]).capitalize(), *says[1:]]
        if source.hypotheses:
            values = source.argument("values").changes if source.lemma == AT else []
            at = [Expression(value) for _, value in values if isinstance(value, Expr)]
            return ["By the claim for", *joined(at), ",", *says]
        if _is_cited(source):
            assert source.cited is not None
            return ["By", Published(min(source.cited.citations)), ",", *says]
        return [f"By Claim {self._claim(source)}", ",", *says]

    def _claim(self, source: SymbolicTerm) -> int:
        """Its number. The first time, it is stated and proved."""
        what = "the recursion" if as_digits(source) is None else "the binary code"
        if source.lemma == AT and source.cited is not None:
            source = cast(SymbolicTerm, source.inputs[0])
        if (theorem := source.known) is None:
            raise NoFormula("an induction has lost its theorem")
        if source not in self.numbers:
            if theorem.ground is Ground.INDUCTION:
                parts = self._induction(source)
            else:
                parts = self.covering(
                    source.remade(source.inputs, theorem=None), theorem.graph
                )
            self.numbers[source] = len(self.numbers) + 1
            first, *scope = scope_phrase(theorem)
            claim: Phrase = [str(first).capitalize(), *scope, ","]
            claim += [
                what if theorem.ground is Ground.INDUCTION else "the operand",
                "covers",
                *conflicts_of(theorem.graph),
            ]
            if (
                source.lemma == INDUCTION
                and (depth := source.argument("hypothesis").claimed) is not None
            ):
                claim += ["in at most", Expression(depth), "levels"]
            self.claims += [
                Paragraph(f"Claim {len(self.numbers)}", [*claim, "."]),
                *parts,
            ]
        return self.numbers[source]

    def _induction(self, induction: SymbolicTerm) -> list[Paragraph | Display]:
        hypothesis: Hypothesis = induction.argument("hypothesis")
        sizes, until = tuple(hypothesis.sizes), induction.argument("until")
        found: list[Paragraph | Display] = []
        for name, part, where in zip(
            ("Base", "Step"), induction.inputs, (until, ~until), strict=True
        ):
            first, *rest = self.covering(part, hypothesis.graph)
            opening: Phrase = ["Suppose that", Expression(where, sizes), "."]
            found += [
                Paragraph(name, [*opening, *cast(Paragraph, first).phrase]),
                *rest,
            ]
        last = cast(Paragraph, found.pop())
        also: Phrase = [
            "Also by z3",
            ",",
            Expression(hypothesis.measure),
            "falls, the smaller sizes meet the assumptions, and the nodes",
            "keep their order",
        ]
        if hypothesis.claimed is not None:
            also += ["and the depth its bound"]
        return [*found, last._replace(phrase=[*last.phrase, *also, "."])]


class _Subject(NamedTuple):
    phrase: Phrase
    is_plural: bool


def _subject(
    family: LevelFamily, names: Sequence[str], place: int, count: int
) -> _Subject:
    """The levels by their `names` in the formulation, or else by their place."""
    source = family.source
    stated = None if isinstance(source, Cover | NewLevel) else statement_of(source)
    is_one = isinstance(source, NewLevel) or (stated is not None and not stated.levels)
    word = "level" if is_one else "levels"
    if names:
        return _Subject([f"the {word}", *joined(list(map(Sides, names)))], not is_one)
    places = {count: "other " if count == 2 else "last ", 1: "first "}
    which = "" if count == 1 else places.get(place, "next ")
    return _Subject([f"the {which}{word}"], not is_one)


def _is_cited(source: "Step | NewLevel") -> bool:
    is_known = isinstance(source, SymbolicTerm) and source.known is not None
    return (
        is_known
        and cast(Theorem, cast(SymbolicTerm, source).known).ground is Ground.CITATION
    )


def _tag(number: int) -> str:
    """The conflicts are (C), and what the levels separate (S1), (S2) and so on."""
    return f"(S{number})" if number else "(C)"
