"""`proof`: a derivation as a numbered argument, in the paper's lemmas."""

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from attrs import frozen
from more_itertools import split_when

from bicliques.core.arguments import expect
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.display import Displayed
from bicliques.core.nodes import Array, Node, Nodes, counted, in_order, show
from bicliques.core.terms import GIVEN, SEARCHED, Bicliques, Levels, Term
from bicliques.render.titles import called, of_disjunction

PAPER = (
    'Huchette and Vielma, "A combinatorial approach for small and strong formulations '
    'of disjunctive constraints"'
)
_FEW = 12  # entries of a list that only illustrates a step


class Math(NamedTuple):
    text: str
    latex: str


class Members(NamedTuple):
    """A set of nodes. Unless it is `whole`, a long one is cut short."""

    nodes: Nodes
    positions: Array
    whole: bool = False


class Label(NamedTuple):
    """A node, or a name that a user chose. It is only ever text."""

    label: Node


Phrase: TypeAlias = list[str | Math | Members | Label | Disjunction]


class Step(NamedTuple):
    """`lemma` is its ground, `operands` the numbers of the steps that it uses, and
    `listed` the lines that follow its `statement`."""

    number: int
    lemma: str
    operands: tuple[int, ...]
    depth: int
    statement: Phrase
    listed: list[Phrase]


@frozen(repr=False)
class Proof(Displayed):
    """Numbered steps. Step i makes a cover Ci of a graph Gi. `str` gives the text."""

    derivation: Term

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
        lines = []
        for step in self.steps:
            lines.append(f"{step.number}. {step.lemma}. {_text(step.statement)}")
            lines += [f"     {_text(line)}" for line in step.listed]
        return "\n".join([*lines, _text(self.conclusion)])


def proof(cover: Cover) -> Proof:
    """Why the cover covers its graph, step by step. `latex` sets the result.

    It names a disjunction only where `verify` or a search checked the cover against it.

    >>> from bicliques import reflect_double, sos2, verify
    >>> print(proof(verify(reflect_double(Cover([1, 2, 3], [({1}, {3})])), sos2(5))))
    1. Given. C1 has these levels on {1, 2, 3}. Checked directly: ...
         {1} against {3}
    2. Lemma 2 (reflection). C2 reflects C1. It covers G2, ... depth 2.
    ...the conflict graph of sos2(5)...
    """
    return Proof(expect("cover", cover, Cover).derivation)


def _steps(root: Term) -> list[Step]:
    steps: list[Step] = []
    number: dict[int, int] = {}
    for term in root.walk(inside=True):
        if term.lemma == "named" or term.is_closed_form:
            number[id(term)] = at = number[id(term.parts[0])]
            remark: Phrase = [
                _cover(at),
                "is called",
                Math(term.rule, called(term)),
                ".",
            ]
            steps[at - 1].statement.extend(remark)
        else:
            number[id(term)] = at = len(steps) + 1
            operands = tuple(number[id(part)] for part in term.operands)
            steps.append(_step(term, at, operands))
        if term.verified is not None and term is not root:
            steps[at - 1].statement.extend(_checked(term, at))
    return steps


def _cover(i: int) -> Math:
    return Math(f"C{i}", f"C_{{{i}}}")


def _graph(i: int) -> Math:
    return Math(f"G{i}", f"G_{{{i}}}")


def _joined(each: list[Math]) -> Phrase:
    """As in "C1, C2 and C3"."""
    if len(each) < 2:
        return [*each] or ["none"]
    first: Phrase = [piece for one in each[:-1] for piece in (one, ",")]
    return [*first[:-1], "and", each[-1]]


class _Claim(NamedTuple):
    """Ci `does` something, and so covers the graph that is `covered`."""

    lemma: str
    does: Phrase
    covered: Phrase
    listed: list[Phrase]


def _step(term: Term, i: int, operands: tuple[int, ...]) -> Step:
    claim = _literal(term) if term.is_literal else _claim(term, operands)
    size = f"It has {counted(term.nodes, 'node')} and depth {term.depth}."
    statement: Phrase = [_cover(i), *claim.does, "."]
    statement += ["Checked directly: it covers" if term.is_literal else "It covers"]
    statement += [_graph(i), ",", *claim.covered, ".", size]
    return Step(i, claim.lemma, operands, term.depth, statement, claim.listed)


def _literal(term: Term) -> _Claim:
    levels: Levels = term.argument("levels")
    ground = Members(levels.nodes, np.arange(term.nodes), whole=True)
    lemma = {GIVEN: "Given", SEARCHED: "Found by search"}[term.lemma]
    if not term.depth:
        return _Claim(lemma, ["has no level on", ground], ["which has no edge"], [])
    covered: Phrase = ["the pairs that one of them parts"]
    return _Claim(
        lemma, ["has these levels on", ground], covered, _listed(levels, None)
    )


def _listed(levels: Levels | Bicliques, most: int | None) -> list[Phrase]:
    def line(a: Array, b: Array) -> Phrase:
        one, other = (Members(levels.nodes, side, most is None) for side in (a, b))
        return [one, "against", other]

    count = len(levels.sides if isinstance(levels, Levels) else levels.sizes)
    found = [line(*sides) for sides in islice(levels.positions(), most)]
    return found + [[f"and {count - len(found)} more"]] * (count > len(found))


def _claim(term: Term, operands: tuple[int, ...]) -> _Claim:
    covers, graphs = list(map(_cover, operands)), list(map(_graph, operands))
    fits = "each checked to be a conflict"
    match term.lemma:
        case "product":
            does: Phrase = ["is the product of", *_joined(covers)]
            tuples = "in which two tuples are adjacent if their entries are in one of"
            return _Claim("Lemma 4 (product)", does, [tuples, *_joined(graphs)], [])
        case "union":
            does = ["has the levels of", *_joined(covers)]
            return _Claim(
                "Lemma 5 (union)", does, ["the union of", *_joined(graphs)], []
            )
        case "reflect_double":
            m = term.nodes // 2
            halves = [Members(Nodes(range(v, v + m)), np.arange(m)) for v in (1, m + 2)]
            mirror = f"on the first {counted(m + 1, 'node')}, its mirror image, and"
            covered: Phrase = ["which is", *graphs, mirror, halves[0], "against"]
            covered.append(halves[1])
            return _Claim("Lemma 2 (reflection)", ["reflects", *covers], covered, [])
        case "stick":
            given = term.argument("bicliques")
            does = ["has the first sides", *(["of", *covers] if covers else ["below"])]
            does.append("against the second sides")
            covered = [f"the pairs across, {fits}"]
            listed = [] if given is None else _listed(given, _FEW)
            return _Claim("Lemma 6 (sticking)", does, covered, listed)
        case "pack":
            does = ["sticks each level of", *covers, "to the first that it fits"]
            covered = ["which is", *graphs, f"and the new pairs across, {fits}"]
            return _Claim("Lemma 6 (sticking)", does, covered, [])
        case "group_by_blocks":
            does = ["makes each node of", *covers, f"a block of {term.argument('k')}"]
            covered = [
                "in which two nodes are adjacent if their blocks are in",
                *graphs,
            ]
            return _Claim("Lemma 7 (blocks)", does, covered, [])
        case "restrict":
            kept = Members(term.argument("nodes"), np.arange(term.nodes))
            covered = ["the subgraph of", *graphs, "on", kept]
            return _Claim("Restriction", ["keeps part of", *covers], covered, [])
        case "prune":
            does = ["drops the levels of", *covers, "whose pairs the others part"]
            return _Claim("Pruning", does, ["which is", *graphs], [])
        case "relabel":
            covered = ["which is", *graphs, "under the names below"]
            names = [_mapped(term.argument("mapping"))]
            return _Claim("Renaming", ["renames the nodes of", *covers], covered, names)
    does = ["gives each node the sides that its key, below, has in", *covers]
    covered = ["in which two nodes are adjacent if their keys are in", *graphs]
    return _Claim("Lifting", does, covered, [_mapped(term.argument("key"))])


def _mapped(key: Any) -> Phrase:
    found: Phrase = []
    for node, value in islice(key.items(), 2 * _FEW):
        target = "none" if value is None else Label(value)
        found += [Label(node), Math("->", r"\mapsto"), target, ","]
    rest = len(key.nodes) - 2 * _FEW
    return [*found, f"and {rest} more"] if rest > 0 else found[:-1]


def _checked(term: Term, i: int) -> Phrase:
    d = term.verified
    assert d is not None
    size = f"the disjunction of {counted(d.count, 'alternative')} that was given"
    listed = size if repr(d).startswith("<") else d
    name = Math(d.name, of_disjunction(d.name)) if d.name else listed
    return ["Checked directly:", _graph(i), "is the conflict graph of", name, "."]


def _conclusion(root: Term, i: int) -> Phrase:
    found: Phrase = ["So", _cover(i), "is a biclique cover of", _graph(i), "."]
    if root.verified is not None:
        found += _checked(root, i)
    if allowed := root.allowed:
        nodes = Nodes(in_order(allowed))
        witness = Members(nodes, np.arange(len(nodes)))
        found += ["It is no formulation by itself: it was made for a disjunction that"]
        found += ["is not pairwise, and allows the infeasible set", witness, "."]
    elif root.verified is not None and root.verified.is_pairwise:
        binaries = f"{root.depth} {'binary' if root.depth == 1 else 'binaries'}"
        found += [
            "That is pairwise, so by Proposition 3 the cover gives an ideal "
            f"formulation of it with {binaries}."
        ]
    return [*found, f"Numbered results are those of {PAPER}."]


def _text(phrase: Phrase) -> str:
    found = ""
    for piece in phrase:
        match piece:
            case Math(text, _):
                word = text if text.isprintable() else repr(text)
            case Members():
                word = _set(piece)
            case Label(label):
                plain = isinstance(label, str) and label.isprintable() and label
                word = label if plain else show(label)
            case _:
                word = str(piece)
        found += word if not found or piece in (".", ",") else f" {word}"
    return found


def _set(members: Members) -> str:
    labels = members.nodes.at(members.positions)
    runs = list(
        split_when(labels, lambda u, v: {type(u), type(v)} != {int} or v - u != 1)
    )
    shown = runs if members.whole else runs[: 2 * _FEW]
    parts = [
        f"{run[0]}..{run[-1]}" if len(run) > 4 else ", ".join(map(show, run))
        for run in shown
    ]
    rest = len(labels) - sum(map(len, shown))
    return "{" + ", ".join(parts + [f"and {rest} more"] * (rest > 0)) + "}"
