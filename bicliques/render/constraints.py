"""A constraint, and the sizes that a theorem is for, in words."""

from collections.abc import Sequence

from bicliques.constraints.grids import DiagonalTable
from bicliques.core.disjunction import Construction
from bicliques.core.graph import Graph
from bicliques.core.nodes import counted
from bicliques.render.phrases import (
    Expression,
    Operator,
    Phrase,
    joined,
)
from bicliques.symbolic.expressions import (
    TRUE,
    Name,
    Range,
    symbol,
)
from bicliques.symbolic.graph import AnyGraph, SymbolicGraph
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodes import filled
from bicliques.symbolic.statement import index_called
from bicliques.symbolic.theorem import Theorem


def range_phrase(ranges: Sequence[Range]) -> Phrase:
    each: list[Phrase] = [
        [Expression(symbol(x)), "from", Expression(first), "to", Expression(last)]
        for x, first, last in ranges
    ]
    return [piece for one in each for piece in (*one, "and")][:-1]


def constraint_phrase(g: AnyGraph) -> Phrase:
    """A named constraint by its name, and any other by what it is."""
    if isinstance(g, Graph):
        return [f"the graph on {counted(len(g.nodes), 'node')} that was given"]
    if isinstance(g, SymbolicGraph):
        return [_operator(g.recipe.call)] if g.recipe else _stated_graph(g)
    if g.made_by is not None and g.name:
        return [_operator(g.made_by)]
    size = f"the disjunction of {counted(g.count, 'alternative')} that was given"
    return [g if g.is_short else size]


def _stated_graph(g: SymbolicGraph) -> Phrase:
    nodes = g.node_set
    taken = {x.text for x in g.unknowns} | set(nodes.letters)
    letters = next(x for x in ("ab", "pq", "st", "cd", "ef") if not taken & set(x))
    count = len(nodes.letters)
    names = [
        index_called(f"{x}_{i}" if count > 1 else x)
        for x in letters
        for i in range(1, count + 1)
    ]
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
    if isinstance(g, Graph) or (isinstance(g, SymbolicGraph) and not g.recipe):
        return constraint_phrase(g)
    return ["the conflict graph of", *constraint_phrase(g)]


def scope_phrase(theorem: Theorem) -> Phrase:
    """As in "for all whole numbers N and k from 1, with k <= N"."""
    assumes = theorem.assumes
    sizes = [size for size in assumes.sizes if size.names]
    phrase: Phrase = ["for these sizes"]
    if all(size.op is Op.SYMBOL for size in sizes) and sizes:
        numbers = "for all whole numbers" if sizes[1:] else "for every whole number"
        phrase = [numbers, *joined(list(map(Expression, sizes))), "from 1"]
    elif sizes:
        phrase = ["wherever each of", *joined(list(map(Expression, sizes)))]
        phrase += ["is a whole number from 1"]
    if assumes.condition != TRUE:
        order = tuple(size.name for size in sizes if size.op is Op.SYMBOL)
        phrase += ["with", Expression(assumes.condition, order)]
    for name in sorted({x for x in theorem.unknowns if x.is_data} | assumes.binary):
        values = "0 and 1" if name in assumes.binary else "that are whole numbers"
        data = Expression(symbol(Name(name.text)))
        phrase += [",", "and every", data, f"with values {values}"]
    return phrase
