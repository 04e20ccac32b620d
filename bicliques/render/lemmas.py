"""How each lemma reads in a proof, and how it is written in a derivation."""

from collections.abc import Callable
from typing import NamedTuple

from bicliques.core.terms import Term
from bicliques.render.constraints import conflicts_of, key_phrase, range_phrase
from bicliques.render.phrases import (
    Claim,
    Expression,
    Label,
    Members,
    Notation,
    Operands,
    Phrase,
    level_lines,
    mapping_line,
    node_count,
)
from bicliques.symbolic.induction import AT, INDUCTION, SMALLER
from bicliques.symbolic.maps import NewNodes, NodeKey
from bicliques.symbolic.statement import lettered
from bicliques.symbolic.steps import SymbolicTerm


class Wording(NamedTuple):
    """`citation` heads the lemma's step in a proof, and `claim` gives its sentence."""

    citation: str
    claim: Callable[[Term, Operands], Claim]
    notation: Notation


def _product(term: Term, of: Operands) -> Claim:
    adjacent = (
        "in which two tuples are adjacent if their entries are adjacent in one of"
    )
    return Claim(["is the product of", *of.covers], [adjacent, *of.graphs])


def _union(term: Term, of: Operands) -> Claim:
    if not term.operands:
        return Claim(["is the union of no covers"], ["which is empty"])
    return Claim(["has the levels of", *of.covers], ["the union of", *of.graphs])


def _reflect_double(term: Term, of: Operands) -> Claim:
    middle = Expression(node_count(term.operands[0]))
    renumbered: Phrase = ["with its nodes renumbered in order from 1 to", middle]
    mirror: Phrase = ["its mirror image about node", middle]
    across = "and an edge from each node below that to each node above it"
    return Claim(
        ["reflects", *of.covers],
        ["which has", *of.graphs, *renumbered, ",", *mirror, ",", across],
    )


def _stick(term: Term, of: Operands) -> Claim:
    given, moduli = term.argument("bicliques"), term.argument("modulo")
    if given is not None:
        does: Phrase = ["merges the bicliques below into one level"]
    elif moduli is None:
        does = ["merges the levels of", *of.covers, "into one"]
    else:
        modulus = Expression(moduli[0] if len(moduli) == 1 else moduli)
        does = [
            "merges the levels of",
            *of.covers,
            "whose indices agree modulo",
            modulus,
        ]
    edges: Phrase = ["whose edges are the pairs that it cuts"]
    if not isinstance(term, SymbolicTerm):
        edges += [",", "each checked to be a conflict"]
    listed = [] if given is None else level_lines(given, in_full=False)
    return Claim(does, edges, listed, proviso=["the merged levels cut only conflicts"])


def _group_by_blocks(term: Term, of: Operands) -> Claim:
    k, n = Expression(term.argument("k")), Expression(node_count(term))
    blocks: Phrase = ["splits the nodes from 1 to", n, "into blocks of", k, ","]
    blocks += ["and gives the blocks, in order, the sides of the nodes of"]
    return Claim(
        [*blocks, *of.covers],
        ["in which two nodes are adjacent if their blocks are adjacent in", *of.graphs],
        proviso=["there are enough blocks"],
    )


def _keys(term: Term) -> Phrase:
    if isinstance(key := term.argument("key"), NodeKey):
        return [*key_phrase(key), "for", *_kept(term)]
    return mapping_line(key)


def _lift(term: Term, of: Operands) -> Claim:
    return Claim(
        ["gives each node the sides that its key, below, has in", *of.covers],
        ["in which two nodes are adjacent if their keys are adjacent in", *of.graphs],
        [_keys(term)],
        proviso=["each key is a node"],
    )


def _names(term: Term) -> Phrase:
    return mapping_line(term.argument("mapping"))


def _relabel(term: Term, of: Operands) -> Claim:
    return Claim(
        ["renames the nodes of", *of.covers],
        ["which is", *of.graphs, "under the names below"],
        [_names(term)],
    )


def _kept(term: Term) -> Phrase:
    if isinstance(nodes := term.argument("nodes"), NewNodes):
        return range_phrase(lettered(nodes.ranges))
    return [Members.of(nodes)]


def _restrict(term: Term, of: Operands) -> Claim:
    return Claim(
        ["keeps some nodes of", *of.covers],
        ["the subgraph of", *of.graphs, "on", *_kept(term)],
        proviso=["those are among its nodes"],
    )


def _pack(term: Term, of: Operands) -> Claim:
    more = "and the pairs that it newly cuts, each checked to be a conflict"
    return Claim(
        ["sticks each level of", *of.covers, "to the first that it fits"],
        ["whose edges are those of", *of.graphs, more],
    )


def _prune(term: Term, of: Operands) -> Claim:
    return Claim(
        ["drops the levels of", *of.covers, "whose pairs the others cut"],
        ["which is", *of.graphs],
    )


def _smaller(term: Term, of: Operands) -> Claim:
    graph = conflicts_of(term.argument("hypothesis").graph)
    return Claim(
        ["stands for the cover that an induction defines"],
        ["which by that induction is", *graph],
    )


def _at(term: Term, of: Operands) -> Claim:
    there = Label(term.rule)
    return Claim(["is", *of.covers, there], ["which is", *of.graphs, "there"])


def _induction(term: Term, of: Operands) -> Claim:
    base, _, step = of.covers
    return Claim(
        [
            "is",
            base,
            "where",
            Expression(term.argument("until")),
            ",",
            "and elsewhere",
            step,
        ],
        ["which is", *conflicts_of(term.argument("hypothesis").graph)],
        proviso=["both cover that graph, and the sizes fall"],
    )


def _call(name: str, subscript: str = "") -> Notation:
    return Notation(before=rf"\operatorname{{{name}}}{subscript}(", after=")")


WORDINGS = {
    "product": Wording(
        "Lemma 4 (product)",
        _product,
        Notation(between=r"\vee", sample=r"\vee", meaning="is the product"),
    ),
    "union": Wording("Lemma 5 (union)", _union, Notation(between=r"\cup")),
    "reflect_double": Wording(
        "Lemma 2 (reflection)",
        _reflect_double,
        Notation("(", after=")^2", sample="(C)^2", meaning="is the reflection"),
    ),
    "stick": Wording("Lemma 6 (sticking)", _stick, _call("stick", "_{<modulo>}")),
    "group_by_blocks": Wording(
        "Lifting (blocks)",
        _group_by_blocks,
        Notation(
            "(",
            after=")^{[<k>]}",
            sample="(C)^{[k]}",
            meaning="makes each node a block",
        ),
    ),
    "lift": Wording(
        "Lifting",
        _lift,
        Notation(
            before="<letter>^{-1}(",
            after=")",
            sample="f^{-1}(C)",
            meaning="is the lift along a map",
            defines=("f", _keys),
        ),
    ),
    "relabel": Wording(
        "Renaming",
        _relabel,
        Notation(
            before="<letter>(",
            after=")",
            sample=r"\sigma(C)",
            meaning="renames the nodes",
            defines=(r"\sigma", _names),
        ),
    ),
    "restrict": Wording(
        "Restriction",
        _restrict,
        Notation(
            before="(",
            after=")|_{<letter>}",
            sample="(C)|_J",
            meaning="keeps only some nodes",
            defines=("J", _kept),
        ),
    ),
    SMALLER: Wording("Hypothesis", _smaller, _call("smaller")),
    AT: Wording("Other sizes", _at, Notation("(", after=")|_{<values>}")),
    INDUCTION: Wording(
        "Induction",
        _induction,
        _call("ind", "_{<until>}")._replace(
            sample=r"\operatorname{ind}_P(C, D)",
            meaning="is C where P holds, and elsewhere D",
        ),
    ),
    "pack": Wording("Lemma 6 (sticking)", _pack, _call("pack")),
    "prune": Wording("Pruning", _prune, _call("prune")),
}
