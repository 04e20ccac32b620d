"""A derivation as a list of public calls: what `source` prints, and `save` keeps."""

import operator
from collections.abc import Callable, Iterable, Mapping
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve, frozen

from bicliques import covers, disjunctions
from bicliques.algebra.group_by_blocks import group_by_blocks
from bicliques.algebra.lift import lift
from bicliques.algebra.pack import pack
from bicliques.algebra.product import product
from bicliques.algebra.prune import prune
from bicliques.algebra.reflect_double import reflect_double
from bicliques.algebra.relabel import relabel
from bicliques.algebra.restrict import restrict
from bicliques.algebra.stick import stick
from bicliques.algebra.union import union
from bicliques.constraints import grids, lines
from bicliques.constraints.grids import DiagonalTable
from bicliques.core.arguments import expect, length
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction, graph_of
from bicliques.core.errors import InvalidInput
from bicliques.core.families import Family, Subsets, Windows
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, Node, Nodes, in_order
from bicliques.core.relations import Cut
from bicliques.core.terms import CLOSED_FORM, SEARCHED, Bicliques, Key, Levels, Term
from bicliques.core.verification import verify
from bicliques.covers.catalogue import CATALOGUE, grid_nodes


@frozen
class Result:
    """What an earlier call gave."""

    of: int


class Call(NamedTuple):
    """The `function` is a name in `bicliques`, or after a dot a member of the first
    argument. Arguments are results, labels, and lists, ranges and dicts of those."""

    function: str
    arguments: list[Any]
    keywords: dict[str, Any]
    title: str | None = None
    searched: bool = False

    @property
    def uses(self) -> list[int]:
        """The earlier calls whose results it takes."""
        given = (*self.arguments, *self.keywords.values())
        return [value.of for value in given if isinstance(value, Result)]


class Callee(NamedTuple):
    """A function that a file may call.

    `least_nodes` takes its arguments, with a number of nodes for each cover or graph,
    and gives a number of nodes that its result must have. `load` sees by this that a
    file is false. It also bounds beforehand the work of one that `compares_levels`.
    """

    function: Callable[..., Any]
    least_nodes: Callable[..., int] = lambda first, *_, **__: first
    keywords: tuple[str, ...] = ()  # the arguments that are written with their names
    compares_levels: bool = False


def _named(cover: Cover, rule: str) -> Cover:
    return cover.named(expect("a name", rule, str))


def _blocks(cover: int, k: int, n: int | None = None) -> int:
    return n or operator.index(k) * operator.index(cover)


CALLEES = {
    "product": Callee(product, grid_nodes, ("flatten",)),
    "union": Callee(union, lambda *covers: max(covers, default=0)),
    "reflect_double": Callee(reflect_double, lambda cover: 2 * cover - 1),
    "stick": Callee(stick, lambda bicliques, within: within, ("within",)),
    "group_by_blocks": Callee(group_by_blocks, _blocks, ("k", "n")),
    "lift": Callee(lift, lambda cover, nodes, key: length(nodes)),
    "relabel": Callee(relabel, lambda cover, mapping: cover),
    "restrict": Callee(restrict, lambda cover, nodes: length(nodes)),
    "pack": Callee(
        pack, lambda cover, within: within, ("within",), compares_levels=True
    ),
    "prune": Callee(prune, lambda cover: cover, compares_levels=True),
    "sos1": Callee(lines.sos1),
    "sos2": Callee(lines.sos2),
    "sosk": Callee(lines.sosk),
    "cardinality": Callee(lines.cardinality),
    "grid": Callee(grids.grid, grid_nodes),
    "simplex_grid": Callee(grids.simplex_grid, grid_nodes),
    "grid_triangulation": Callee(
        grids.grid_triangulation, lambda m, n, *_, **__: grid_nodes(m, n)
    ),
    "disjunctions.product": Callee(disjunctions.product, grid_nodes),
    "disjunctions.relabel": Callee(disjunctions.relabel),
    "Cover": Callee(Cover, lambda nodes, *_: length(nodes)),
    "Graph": Callee(Graph, lambda nodes, *_: length(nodes)),
    "Disjunction": Callee(Disjunction, lambda sets, *_: max(map(length, sets))),
    "verify": Callee(verify),
    ".named": Callee(_named),
    ".despite": Callee(Cover.despite),
    ".graph": Callee(attrgetter("graph")),
    **{
        CLOSED_FORM + name: Callee(
            getattr(covers, name), entry.least_nodes, ("code", "pattern")
        )
        for name, entry in CATALOGUE.items()
        if name in covers.__all__
    },
}


def callee(name: str, callees: Mapping[str, Callee] = CALLEES) -> Callee:
    if name not in callees:
        raise InvalidInput(f"{name!r:.40} is no function that a file may call")
    return callees[name]


def calls(term: Term) -> list[Call]:
    """The last one gives the cover."""
    listing = Listing()
    listing.of_derivation(term)
    return listing.calls


class Listing:
    def __init__(self) -> None:
        self.calls: list[Call] = []
        self.known: dict[Any, Result] = {}

    def of_derivation(self, term: Term) -> Result:
        for step in term.walk():
            result = self.of_term(step)
            if step.verified is not None:
                result = self.add("verify", result, self.value(step.verified))
            if step.is_marked_by_hand:
                result = self.add(".despite", result, step.allowed)
            self.known[id(step)] = result
        return result

    def add(self, function: str, /, *arguments: Any, **keywords: Any) -> Result:
        self.calls.append(Call(function, list(arguments), keywords))
        return Result(len(self.calls) - 1)

    def of_term(self, term: Term) -> Result:
        if term.is_literal:
            result = self.literal(term.argument("levels"))
        elif term.is_named:
            result = self.add(".named", self.known[id(term.parts[0])], term.rule)
        elif term.lemma == "lift" and None in term.argument("key").values:
            result = self.lift_by_numbers(term)
        else:
            by_name = callee(term.lemma).keywords
            given: list[Any] = [self.known[id(part)] for part in term.operands]
            keywords = {}
            for name, value in term.arguments:
                if name in by_name:
                    keywords[name] = self.value(value)
                elif name == "sizes":
                    given += value
                else:
                    given.append(self.value(value))
            result = self.add(term.lemma, *given, **keywords)
        notes = {"title": term.title, "searched": term.lemma == SEARCHED}
        self.calls[-1] = self.calls[-1]._replace(**notes)  # type: ignore[arg-type]
        return result

    def lift_by_numbers(self, term: Term) -> Result:
        """A key of None means no node, so a node called None must first be renamed."""
        key: Key = term.argument("key")
        operand = self.known[id(term.parts[0])]
        numbered = self.add("relabel", operand, dict(key.values.position))
        by_number = evolve(key, values=Nodes(range(len(key.values))))
        return self.add("lift", numbered, self.value(key.nodes), self.value(by_number))

    def literal(self, levels: Levels) -> Result:
        return self.add("Cover", self.value(levels.nodes), self.value(levels))

    def value(self, value: Any) -> Any:
        match value:
            case Nodes():
                return _listed(value)
            case Key():
                return dict(value.items())
            case Levels() | Bicliques():
                return [_level(value.nodes, *sides) for sides in value.positions()]
            case DiagonalTable():
                return value.rows()
            case Disjunction() | Graph():
                if (
                    key := (id(value.nodes), id(graph_of(value).relation))
                ) not in self.known:
                    self.known[key] = self.conflicts(value)
                return self.known[key]
        return value

    def conflicts(self, g: Disjunction | Graph) -> Result:
        if isinstance(g, Disjunction):
            return self.disjunction(g)
        if isinstance(g.relation, Family):
            return self.disjunction(Disjunction.implicit(g.nodes, g.relation))
        if isinstance(g.relation, Cut):
            return self.add(".graph", self.literal(Levels(g.nodes, g.relation.sides)))
        return self.add("Graph", _listed(g.nodes), list(g.edges))

    def disjunction(self, d: Disjunction) -> Result:
        if d.made_by is not None:
            function, arguments, keywords = d.made_by
            return self.add(function, *map(self.value, arguments), **dict(keywords))
        if isinstance(family := d.family, Windows | Subsets):
            function = "sosk" if isinstance(family, Windows) else "cardinality"
            numbered = self.add(function, family.n, family.k)
            if d.nodes == Nodes.upto(family.n):
                return numbered
            names = dict(enumerate(d.nodes, 1))
            return self.add("disjunctions.relabel", numbered, names)
        sets = [[d.nodes[v] for v in row] for row in family.listed().lists()]
        order = [] if list(d.nodes) == in_order(d.nodes) else [_listed(d.nodes)]
        return self.add("Disjunction", sets, *order)


def _level(nodes: Nodes, a: Array, b: Array) -> list[list[Node] | range]:
    return [_listed(nodes.at(np.asarray(side))) for side in (a, b)]


def _listed(labels: Iterable[Node]) -> list[Node] | range:
    """A range, if they are a long enough one."""
    found = list(labels)
    if len(found) > 4 and set(map(type, found)) == {int}:
        run = range(found[0], found[0] + len(found))
        return run if found == list(run) else found
    return found
