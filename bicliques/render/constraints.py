"""A constraint, and the sizes that a theorem is for, in words."""

from collections.abc import Sequence

from bicliques.constraints.grids import DiagonalTable
from bicliques.core.disjunction import Construction, Disjunction
from bicliques.core.graph import Graph
from bicliques.core.nodes import counted
from bicliques.render.letters import free, lettered_apart
from bicliques.render.phrases import (
    Expression,
    Label,
    Operator,
    Phrase,
    joined,
    linked,
)
from bicliques.symbolic.disjunction import SymbolicDisjunction
from bicliques.symbolic.expressions import (
    TRUE,
    Name,
    Range,
    all_of,
    symbol,
)
from bicliques.symbolic.given import quantified
from bicliques.symbolic.graph import AnyGraph, SymbolicGraph
from bicliques.symbolic.maps import NodeKey
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodes import filled
from bicliques.symbolic.statement import lettered
from bicliques.symbolic.theorem import Theorem


def range_phrase(ranges: Sequence[Range]) -> Phrase:
    each: list[Phrase] = [
        [Expression(symbol(x)), "from", Expression(first), "to", Expression(last)]
        for x, first, last in ranges
    ]
    return linked("and", each)


def constraint_phrase(g: AnyGraph) -> Phrase:
    """A named constraint by its name, and any other by what it is."""
    if isinstance(g, Graph):
        return [f"the graph on {counted(len(g.nodes), 'node')} that was given"]
    if isinstance(g, SymbolicGraph):
        return _for_every_size(g)
    if g.made_by is not None and g.name:
        return [_operator(g.made_by)]
    size = f"the disjunction of {counted(g.count, 'alternative')} that was given"
    return [g if g.is_short else size]


def _for_every_size(g: SymbolicGraph) -> Phrase:
    if g.title is not None:
        return [Label(g.title)]
    if g.recipe is None:
        return (
            _stated_sets(g) if isinstance(g, SymbolicDisjunction) else _stated_graph(g)
        )
    call = g.recipe.call
    if not g.operands:
        return [_operator(call)]
    each = list(map(constraint_phrase, g.operands))
    operands = linked("and", each)
    rest = call.arguments[len(each) :]
    match call.function.rpartition(".")[2]:
        case "conflict_graph":
            return ["the conflict graph of", *operands]
        case "group_by_blocks":
            cut: Phrase = ["up to node", Expression(rest[1])] if rest[1:] else []
            return [*operands, "on blocks of", Expression(rest[0]), *cut]
        case "lift" | "restrict":
            nodes = range_phrase(lettered(rest[0].ranges))
            return (
                [*operands, "at", *key_phrase(rest[1]), "for", *nodes]
                if rest[1:]
                else [*operands, "restricted to", *nodes]
            )
        case word:
            return [f"the {word.replace('reflect_double', 'reflection')} of", *operands]


def key_phrase(key: NodeKey) -> Phrase:
    own = lettered(key.nodes.ranges)
    return [
        Expression(key(filled(key.nodes.ranges.shape, (symbol(x.index) for x in own))))
    ]


def _stated_sets(g: SymbolicDisjunction) -> Phrase:
    nodes, sets, holds = g.as_stated()
    indices = tuple(one.index for one in (*nodes, *sets))
    node = Expression(filled(g.node_set.shape, map(symbol, indices)))
    phrase: Phrase = ["the constraint that, for some", *range_phrase(sets), ","]
    return [
        *phrase,
        "each node",
        node,
        "of positive weight has",
        Expression(holds, indices, nodes + sets),
    ]


def _stated_graph(g: SymbolicGraph) -> Phrase:
    nodes = g.node_set
    taken = {x.text for x in g.unknowns} | set(nodes.letters)
    count = len(nodes.letters)
    letters = (first := free("apsce", taken)), free("bqtdf", {*taken, first})
    texts = [
        f"{x[0]}_{i}" if count > 1 else x for x in letters for i in range(1, count + 1)
    ]
    names = lettered_apart(texts, taken)
    ends = list(map(symbol, names))
    u, v = (
        Expression(filled(nodes.shape, iter(x))) for x in (ends[:count], ends[count:])
    )
    ranges = range_phrase(nodes.hull(nodes.names("shown")))
    phrase: Phrase = ["the graph on", *ranges, "in which different nodes", u, "and", v]
    condition = Expression(g.conflict(*ends), tuple(names))
    return [*phrase, "conflict if, in either order,", condition]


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


def conflicts_of(g: AnyGraph) -> Phrase:
    if not isinstance(g, Disjunction | SymbolicDisjunction):
        return constraint_phrase(g)
    return ["the conflict graph of", *constraint_phrase(g)]


def scope_phrase(theorem: Theorem) -> Phrase:
    """As in "for all integers N >= 1 and k >= 1 with k <= N"."""
    assumes = theorem.assumes
    sizes = [size for size in assumes.sizes if size.names]
    phrase: Phrase = ["for these sizes"]
    if all(size.op is Op.SYMBOL for size in sizes) and sizes:
        each = [Expression(size >= 1, (size.name,)) for size in sizes]
        phrase = [
            "for all integers" if sizes[1:] else "for every integer",
            *joined(each),
        ]
    elif sizes:
        phrase = ["wherever each of", *joined(list(map(Expression, sizes)))]
        phrase += ["is a positive integer"]
    if assumes.condition != TRUE:
        order = tuple(size.name for size in sizes if size.op is Op.SYMBOL)
        parts = list(map(quantified, assumes.condition.parts(Op.AND)))
        plain = all_of(body for ranges, body in parts if not ranges)
        each_part: list[Phrase] = [] if plain == TRUE else [[Expression(plain, order)]]
        for ranges, body in (part for part in parts if part[0]):
            own = tuple(one.index for one in ranges)
            each_part.append([Expression(body, own), "for", *range_phrase(ranges)])
        phrase += ["with", *linked("and", each_part)]
    for name in sorted({x for x in theorem.unknowns if x.is_data} | assumes.binary):
        values = "0 and 1" if name in assumes.binary else "that are integers"
        data = Expression(symbol(Name(name.text)))
        phrase += [",", "and every", data, f"with values {values}"]
    return phrase
