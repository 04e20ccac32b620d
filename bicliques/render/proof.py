"""`proof`: a derivation as a numbered argument, from the paper's lemmas."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, cast

from attrs import frozen

from bicliques.core.display import Displayed
from bicliques.core.errors import InvalidInput
from bicliques.core.marks import UNKNOWN_SET
from bicliques.core.nodes import Nodes, counted, in_order
from bicliques.core.terms import SEARCHED, STATED, Levels, Term
from bicliques.covers.catalogue import entry_of
from bicliques.render.constraints import (
    conflicts_of,
    range_phrase,
    scope_phrase,
)
from bicliques.render.lemmas import WORDINGS
from bicliques.render.phrases import (
    Claim,
    Display,
    Expression,
    Label,
    Math,
    Members,
    Operands,
    Operator,
    Paragraph,
    Phrase,
    Published,
    joined,
    level_lines,
    plain_text,
)
from bicliques.symbolic.cover import AnyCover, derivation_of, theorem_of
from bicliques.symbolic.expressions import (
    symbol,
)
from bicliques.symbolic.nodes import NoFormula
from bicliques.symbolic.statement import Statement
from bicliques.symbolic.steps import SymbolicTerm
from bicliques.symbolic.theorem import Theorem
from bicliques.symbolic.writing import to_sympy

_OLD_PROOF = "Release 0.4.0 found, and verify has yet to confirm, that"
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
    """Step i of the `steps` makes a cover Ci of a graph Gi. `str` gives the text, which
    for a theorem about every size is an argument on two nodes."""

    derivation: Term

    @property
    def theorem(self) -> Phrase:
        """What is proved for every size, if anything is."""
        from bicliques.render.theorem import statement  # which loads sympy

        theorem = theorem_of(self.derivation)
        return [] if theorem is None else statement(theorem, self.derivation.depth)

    @property
    def steps(self) -> list[Step]:
        return _steps(self.derivation)

    @property
    def conclusion(self) -> Phrase:
        return _conclusion(self.derivation, self.steps[-1].number)

    @property
    def paragraphs(self) -> list[Paragraph | Display]:
        theorem = theorem_of(self.derivation)
        if theorem is not None and theorem.is_trusted:
            from bicliques.render.theorem import argument

            with suppress(NoFormula):
                return argument(cast(SymbolicTerm, _under_names(self.derivation)))
        steps = self.steps
        each = (
            Paragraph(f"{x.number}. {x.lemma}", x.statement, x.listed) for x in steps
        )
        return [*each, Paragraph(None, _conclusion(self.derivation, steps[-1].number))]

    def smtlib(self) -> list[str]:
        """An SMT-LIB script for each claim that the solver checked, those about the
        operands included. Each must be unsatisfiable."""
        proved(self.derivation)
        from bicliques.prover.scripts import scripts_of

        return scripts_of(cast(SymbolicTerm, self.derivation))

    def __len__(self) -> int:
        return len(self.steps)

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def __repr__(self) -> str:
        lines = [f"Theorem. {plain_text(self.theorem)}"] if self.theorem else []
        for part in self.paragraphs:
            if isinstance(part, Display):
                lines.append(
                    f"    {plain_text(part.left)}  <=>  {plain_text(part.right)}"
                )
                continue
            heading = f"{part.heading}. " if part.heading else ""
            lines.append(heading + plain_text(part.phrase))
            lines += [f"     {plain_text(line)}" for line in part.listed]
        return "\n".join(lines)

    def _repr_markdown_(self) -> str:
        from bicliques.render.argument import as_markdown

        return as_markdown(self.theorem, self.paragraphs)


def proved(term: Term) -> Theorem:
    """The theorem that is to be printed or checked."""
    if (theorem := theorem_of(term)) is None or not theorem.is_trusted:
        raise InvalidInput(
            "this cover has no theorem for every size; verify gives a symbolic cover "
            "one, as in cover = verify(cover, constraint)"
        )
    return theorem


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
    is_proved, concluded = theorem_of(root) is not None, _under_names(root)
    steps: list[Step] = []
    number: dict[int, int] = {}  # of the step that makes each kind of term
    for term in root.walk():
        if kind_of[id(term)] in number:
            continue
        operands = tuple(number[kind_of[id(part)]] for part in term.operands)
        if term.is_named or (term.is_closed_form and term.operands):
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
        lemma = WORDINGS[term.lemma]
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
        statement += ["Its depth is at most", Expression(term.depth), "."]
    else:
        statement.append(
            f"It has {counted(term.nodes, 'node')} and depth {term.depth}."
        )
    depth = to_sympy(term.depth) if is_symbolic else term.depth
    return Step(i, heading, operands, depth, statement, claim.listed)


def _literal(levels: Levels) -> Claim:
    nodes = Members.of(levels.nodes, in_full=True)
    if not len(levels.sides):
        return Claim(["has no level, on the nodes", nodes], ["which has no edge"])
    does: Phrase = ["has the levels below, on the nodes", nodes]
    return Claim(does, [_CUT_PAIRS], level_lines(levels, in_full=True))


def _stated(stated: Statement) -> Claim:
    levels = (
        ["a level for each", *range_phrase(stated.levels)]
        if stated.levels
        else ["one level"]
    )
    indices = [symbol(one.index) for one in stated.nodes]
    node = Expression(tuple(indices) if len(indices) > 1 else indices[0])
    nodes = ["the nodes", node, "with"] if len(indices) > 1 else ["the nodes"]
    a, b = (
        Expression(side, tuple(stated.indices), stated.nodes + stated.levels)
        for side in (stated.a, stated.b)
    )
    does: Phrase = ["has", *levels, ",", "on", *nodes, *range_phrase(stated.nodes), "."]
    does += ["One side has the nodes with", a, ",", "and the other those with", b]
    return Claim(does, [_CUT_PAIRS], proviso=["no node is on both sides of a level"])


def closed_form_name(term: Term) -> Operator:
    sizes = term.argument("sizes") or [x for _, x in term.arguments if type(x) is int]
    return Operator(term.rule, entry_of(term).word, tuple(sizes))


def _closed_form(term: Term) -> Claim:
    does: Phrase = ["is", closed_form_name(term), ",", entry_of(term).description]
    if not isinstance(term, SymbolicTerm) or (cited := term.cited) is None:
        return Claim(does, [_CUT_PAIRS])
    graph: Phrase = [f"which by {min(cited.citations)} is", *conflicts_of(cited.graph)]
    if any(size.args for size in cited.assumes.sizes):
        graph += ["wherever its sizes are whole numbers from 1"]
    return Claim(does, graph)


def _checked(term: Term, i: int) -> Phrase:
    """What `verify` found of this step's graph, if it was asked."""
    if isinstance(term, SymbolicTerm) and (theorem := term.standing) is not None:
        graph = conflicts_of(theorem.graph)
        return [
            "The solver z3 shows that" if theorem.is_trusted else _OLD_PROOF,
            _graph(i),
            "is",
            *graph,
            ",",
            *scope_phrase(theorem),
            ".",
        ]
    if term.verified is not None:
        return [
            "Checked directly:",
            _graph(i),
            "is",
            *conflicts_of(term.verified),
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
    elif theorem_of(checked) is not None:
        found += ["The theorem follows by Proposition 3."]
    elif checked.verified is not None and checked.verified.is_pairwise:
        found += [
            "That is pairwise, so by Proposition 3 the cover gives an ideal "
            f"formulation of it with {counted(root.depth, 'binary', 'binaries')}."
        ]
    return [*found, "Numbered results are those of", Published(), "."]
