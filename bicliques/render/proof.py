"""`proof`: a derivation as a numbered argument, from the paper's lemmas."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from attrs import frozen

from bicliques.constraints.grids import DiagonalTable
from bicliques.core.disjunction import Construction, Disjunction
from bicliques.core.display import Displayed
from bicliques.core.graph import Graph
from bicliques.core.marks import UNKNOWN_SET
from bicliques.core.nodes import Nodes, counted, in_order
from bicliques.core.terms import SEARCHED, STATED, Levels, Term
from bicliques.covers.catalogue import entry_of
from bicliques.render.phrases import (
    Claim,
    Formula,
    Label,
    Math,
    Members,
    Operands,
    Operator,
    Phrase,
    joined,
    level_lines,
    plain_text,
)
from bicliques.symbolic.cover import SOLVER, AnyCover, Theorem, derivation_of
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.lemma import LEMMAS
from bicliques.symbolic.nodesets import coordinates, filled
from bicliques.symbolic.statement import Span, Stated, is_sympy, unknowns_in

PAPER = (
    'Huchette and Vielma, "A combinatorial approach for small and strong formulations '
    'of disjunctive constraints"'
)
_CUT_PAIRS = "the graph whose edges are the pairs that its levels cut"


class Step(NamedTuple):
    """`lemma` is its ground, `operands` the numbers of the steps that it uses, and
    `listed` the lines that follow its `statement`."""

    number: int
    lemma: str
    operands: tuple[int, ...]
    depth: Any
    statement: Phrase
    listed: Sequence[Phrase]


@frozen(repr=False)
class Proof(Displayed):
    """Numbered steps. Step i makes a cover Ci of a graph Gi. `str` gives the text."""

    derivation: Term

    @property
    def theorem(self) -> Phrase:
        """What is proved for every size, if anything is."""
        theorem = _under_names(self.derivation).theorem
        return [] if theorem is None else _theorem(theorem, self.derivation.depth)

    @property
    def steps(self) -> list[Step]:
        return _steps(self.derivation)

    @property
    def conclusion(self) -> Phrase:
        return _conclusion(self.derivation, self.steps[-1].number)

    def __len__(self) -> int:
        return len(self.steps)

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def __repr__(self) -> str:
        lines = [f"Theorem. {plain_text(self.theorem)}"] if self.theorem else []
        for step in self.steps:
            lines.append(f"{step.number}. {step.lemma}. {plain_text(step.statement)}")
            lines += [f"     {plain_text(line)}" for line in step.listed]
        return "\n".join([*lines, plain_text(self.conclusion)])

    def _repr_markdown_(self) -> str:
        from bicliques.render.argument import as_markdown

        return as_markdown(self.theorem, self.steps, self.conclusion)


def proof(cover: AnyCover) -> Proof:
    """Why the cover covers its graph, step by step. `latex` sets the result.

    It names a disjunction only where `verify` or a search checked the cover against it.

    >>> from bicliques import Cover, reflect_double, sos2, verify
    >>> print(proof(verify(reflect_double(Cover([1, 2, 3], [({1}, {3})])), sos2(5))))
    1. Given. C1 has the levels below, on the nodes {1, 2, 3}. It covers G1, ...
         {1} against {3}
    2. Lemma 2 (reflection). C2 reflects C1. It covers G2, ... depth 2.
    ...the conflict graph of sos2(5)...
    """
    return Proof(derivation_of(cover))


def _under_names(term: Term) -> Term:
    """A name changes nothing, so what was checked of a cover holds under any name."""
    while term.is_named and term.verified is None:
        term = term.parts[0]
    return term


def _steps(root: Term) -> list[Step]:
    _, kind_of = root.distinct()
    is_proved, concluded = _under_names(root).theorem is not None, _under_names(root)
    steps: list[Step] = []
    number: dict[int, int] = {}  # of the step that makes each kind of term
    for term in root.walk():
        if kind_of[id(term)] in number:
            continue
        operands = tuple(number[kind_of[id(part)]] for part in term.operands)
        if term.is_named:
            [i] = operands
            steps[i - 1].statement.extend(
                [_cover(i), "is called", Label(term.rule), "."]
            )
        else:
            steps.append(_step(term, i := len(steps) + 1, operands, is_proved))
        number[kind_of[id(term)]] = i
        if term is not concluded:
            steps[i - 1].statement.extend(_checked(term, i))
    return steps


def _cover(i: int) -> Math:
    return Math(f"C{i}", f"C_{{{i}}}")


def _graph(i: int) -> Math:
    return Math(f"G{i}", f"G_{{{i}}}")


def _step(term: Term, i: int, operands: tuple[int, ...], is_proved: bool) -> Step:
    if term.is_closed_form:
        heading, claim = "Closed form", _closed_form(term)
    elif term.lemma == STATED:
        heading, claim = "Stated", _stated(term.argument("statement"))
    elif term.is_literal:
        heading = "Found by search" if term.lemma == SEARCHED else "Given"
        claim = _literal(term.argument("levels"))
    else:
        lemma = LEMMAS[term.lemma]
        covers, graphs = (joined(list(map(f, operands))) for f in (_cover, _graph))
        heading, claim = lemma.citation, lemma.claim(term, Operands(covers, graphs))
    statement: Phrase = [_cover(i), *claim.does, "."]
    is_symbolic = not isinstance(term.depth, int)
    if is_symbolic and claim.proviso and is_proved:
        statement += ["The solver shows that", *claim.proviso, "."]
    elif is_symbolic and claim.proviso:
        statement += ["This assumes that", *claim.proviso, "."]
    statement += ["It covers", _graph(i), ",", *claim.graph, "."]
    if is_symbolic:
        statement += ["Its depth is at most", Formula(term.depth), "."]
    else:
        statement.append(
            f"It has {counted(term.nodes, 'node')} and depth {term.depth}."
        )
    return Step(i, heading, operands, term.depth, statement, claim.listed)


def _literal(levels: Levels) -> Claim:
    nodes = Members.of(levels.nodes, in_full=True)
    if not len(levels.sides):
        return Claim(["has no level, on the nodes", nodes], ["which has no edge"])
    does: Phrase = ["has the levels below, on the nodes", nodes]
    return Claim(does, [_CUT_PAIRS], level_lines(levels, in_full=True))


def _ranges(spans: Sequence[Span]) -> Phrase:
    each: list[Phrase] = [
        [Formula(x), "from", Formula(low), "to", Formula(high)]
        for x, low, high in spans
    ]
    return [piece for one in each for piece in (*one, "and")][:-1]


def _stated(stated: Stated) -> Claim:
    levels = (
        ["a level for each", *_ranges(stated.levels)]
        if stated.levels
        else ["one level"]
    )
    indices = [span.symbol for span in stated.nodes]
    node = Formula(tuple(indices) if len(indices) > 1 else indices[0])
    nodes = ["the nodes", node, "with"] if len(indices) > 1 else ["the nodes"]
    a, b = (
        Formula(side, stated.nodes + stated.levels) for side in (stated.a, stated.b)
    )
    does: Phrase = ["has", *levels, ",", "on", *nodes, *_ranges(stated.nodes), "."]
    does += ["One side has the nodes with", a, ",", "and the other those with", b]
    return Claim(does, [_CUT_PAIRS], proviso=["no node is on both sides of a level"])


def closed_form_name(term: Term) -> Operator:
    sizes = term.argument("sizes") or [x for _, x in term.arguments if type(x) is int]
    return Operator(term.rule, entry_of(term).word, tuple(sizes))


def _closed_form(term: Term) -> Claim:
    does: Phrase = ["is", closed_form_name(term), ",", entry_of(term).description]
    if (cited := term.argument("cited")) is None:
        return Claim(does, [_CUT_PAIRS])
    graph: Phrase = [f"which by {cited.source} is", *_conflicts_of(cited.graph)]
    if not all(size.is_Symbol or size.is_number for size in cited.sizes):
        graph += ["wherever its sizes are whole numbers from 1"]
    return Claim(does, graph)


def constraint_phrase(g: Any) -> Phrase:
    """A named constraint by its name, and any other by what it is."""
    if isinstance(g, Graph):
        return [f"the graph on {counted(len(g.nodes), 'node')} that was given"]
    if g.made_by is not None and getattr(g, "name", True):
        return [_operator(g.made_by)]
    if isinstance(g, Disjunction):
        size = f"the disjunction of {counted(g.count, 'alternative')} that was given"
        return [g if g.is_short else size]
    return _stated_graph(g)


def _stated_graph(g: SymbolicGraph) -> Phrase:
    import sympy

    from bicliques.symbolic.expressions import at

    taken = {x.name for x in unknowns_in(g)} | {span.symbol.name for span in g.nodes}
    first, second = next(
        pair for pair in ("ab", "pq", "st", "cd", "ef") if not taken & set(pair)
    )
    count, ends = len(g.nodes), coordinates(g.ends)
    names = [
        f"{x}_{i}" if count > 1 else x
        for x in (first, second)
        for i in range(1, count + 1)
    ]
    letters = dict(zip(ends, sympy.symbols(names, integer=True), strict=True))
    u, v = (Formula(filled(end, map(letters.get, coordinates(end)))) for end in g.ends)
    phrase: Phrase = ["the graph on", *_ranges(g.nodes), "in which different nodes"]
    order = [Span(x, -sympy.oo, sympy.oo) for x in letters.values()]
    condition = Formula(at(g.condition, letters), tuple(order))
    return [*phrase, u, "and", v, "conflict if, in either order,", condition]


def _operator(call: Construction) -> Operator:
    """As a paper would name the constraint that this call made."""
    given = [*call.arguments, *(name if x is True else x for name, x in call.keywords)]
    words = {"cyclic": "cyclic", "union_jack": "Union Jack", "k1": "K1"}
    shown = [words[x] if isinstance(x, str) else x for x in given]
    shown = [x for x in shown if not isinstance(x, DiagonalTable)]
    if call.function == "sosk":
        return Operator(str(call), "SOS", (shown[0], *shown[2:]), subscript=shown[1])
    word = call.function.title().replace("_", "").replace("Sos", "SOS")
    return Operator(str(call), word, tuple(shown))


def _conflicts_of(g: Any) -> Phrase:
    is_graph = isinstance(g, Graph) or (isinstance(g, SymbolicGraph) and not g.made_by)
    return (
        constraint_phrase(g)
        if is_graph
        else ["the conflict graph of", *constraint_phrase(g)]
    )


def _scope(theorem: Theorem) -> Phrase:
    """As in "for all whole numbers N and k from 1, with k <= N"."""
    import sympy

    sizes = [size for size in theorem.sizes if not size.is_number]
    phrase: Phrase = ["for these sizes"]
    if all(size.is_Symbol for size in sizes) and sizes:
        numbers = (
            "for all whole numbers" if len(sizes) > 1 else "for every whole number"
        )
        phrase = [numbers, *joined(list(map(Formula, sizes))), "from 1"]
    elif sizes:
        phrase = ["wherever each of", *joined(list(map(Formula, sizes)))]
        phrase += ["is a whole number from 1"]
    if theorem.condition != sympy.true:
        order = tuple(Span(size, 1, sympy.oo) for size in sizes if size.is_Symbol)
        phrase += ["with", Formula(theorem.condition, order)]
    functions = {x.name for x in unknowns_in(theorem.graph) if not is_sympy(x)}
    for name in sorted(functions | theorem.binary):
        values = "0 and 1" if name in theorem.binary else "that are whole numbers"
        phrase += [
            ",",
            "and every",
            Formula(sympy.Symbol(name)),
            f"with values {values}",
        ]
    return phrase


def _is_pairwise(g: Any) -> bool:
    return bool(getattr(g, "is_pairwise", False))


def _theorem(theorem: Theorem, depth: Any) -> Phrase:
    first, *scope = _scope(theorem)
    opening: Phrase = [str(first).capitalize(), *scope, ","]
    size: Phrase = ["at most", Formula(depth), "binaries", "."]
    if _is_pairwise(theorem.graph):
        return [
            *opening,
            *constraint_phrase(theorem.graph),
            "has an ideal formulation with",
            *size,
        ]
    opening += [*_conflicts_of(theorem.graph), "has a biclique cover. So a pairwise"]
    return [*opening, "constraint with that graph has an ideal formulation with", *size]


def _checked(term: Term, i: int) -> Phrase:
    """What `verify` found of this step's graph, if it was asked."""
    if (theorem := term.theorem) is not None:
        graph = _conflicts_of(theorem.graph)
        return [
            f"The solver {SOLVER} shows that",
            _graph(i),
            "is",
            *graph,
            ",",
            *_scope(theorem),
            ".",
        ]
    if term.verified is not None:
        return [
            "Checked directly:",
            _graph(i),
            "is",
            *_conflicts_of(term.verified),
            ".",
        ]
    return []


def _conclusion(root: Term, i: int) -> Phrase:
    checked = _under_names(root)
    found: Phrase = ["So", _cover(i), "is a biclique cover of", _graph(i), "."]
    found += _checked(checked, i)
    if root.allowed is not None:
        found += ["It is no formulation by itself: it was made for a disjunction that"]
        found += ["is not pairwise, and"]
        if root.allowed == UNKNOWN_SET:
            found += ["may allow an infeasible set."]
        else:
            witness = Members.of(Nodes(in_order(root.allowed)))
            found += ["allows the infeasible set", witness, "."]
    elif checked.theorem is not None:
        found += ["The theorem follows by Proposition 3."]
    elif _is_pairwise(checked.verified):
        found += [
            "That is pairwise, so by Proposition 3 the cover gives an ideal "
            f"formulation of it with {counted(root.depth, 'binary', 'binaries')}."
        ]
    return [*found, f"Numbered results are those of {PAPER}."]
