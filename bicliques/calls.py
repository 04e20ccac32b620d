"""A derivation as a list of public calls: what `source` prints, and `save` keeps."""

import ast
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from attrs import frozen

from bicliques import combinators, constraints, covers, disjunctions
from bicliques.constraints import GridTriangulation
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Family, Subsets, Windows
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, Node, Nodes, in_order
from bicliques.core.relations import Cut
from bicliques.core.terms import SEARCHED, Bicliques, Key, Levels, Term
from bicliques.verification import verify

_COMBINATORS = "product union reflect_double stick pack group_by_blocks"
_LIFTS = "lift relabel restrict prune"
_CLOSED = [name for name in covers.__all__ if name != "symbolic"]
_NAMED = "sos1 sos2 sosk cardinality grid grid_triangulation simplex_grid"

# Each by its name in `bicliques`, or after a dot as a member of its first argument.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(combinators, name) for name in f"{_COMBINATORS} {_LIFTS}".split()},
    **{name: getattr(constraints, name) for name in _NAMED.split()},
    **{f"covers.{name}": getattr(covers, name) for name in _CLOSED},
    **{"Cover": Cover, "Graph": Graph, "Disjunction": Disjunction, "verify": verify},
    **{"disjunctions.relabel": disjunctions.relabel},
    **{".named": Cover.named, ".graph": attrgetter("graph")},
}
_BY_NAME = ("within", "flatten", "n", "k", "code", "pattern")


@frozen
class Result:
    """What an earlier call gave."""

    of: int


class Call(NamedTuple):
    """Arguments are results, labels, and lists, ranges and dicts of those."""

    function: str
    arguments: list[Any]
    keywords: dict[str, Any]
    title: str | None = None
    searched: bool = False


def calls(term: Term, checked: Callable[[Disjunction], bool]) -> list[Call]:
    """The last one gives the cover. `verify` is among them where it was called on a
    disjunction that is `checked`."""
    program = _Program()
    for step in term.walk():
        result = program.of_term(step)
        if step.verified is not None and checked(step.verified):
            result = program.add("verify", result, program.value(step.verified))
        program.known[id(step)] = result
    return program.calls


class _Program:
    def __init__(self) -> None:
        self.calls: list[Call] = []
        self.known: dict[Any, Result] = {}

    def add(self, function: str, /, *arguments: Any, **keywords: Any) -> Result:
        self.calls.append(Call(function, list(arguments), keywords))
        return Result(len(self.calls) - 1)

    def of_term(self, term: Term) -> Result:
        if term.is_literal:
            result = self.literal(term.argument("levels"))
        else:
            given: list[Any] = [self.known[id(part)] for part in term.operands]
            keywords = {}
            for name, value in term.arguments:
                if name == "sizes":
                    given += value
                elif name in _BY_NAME and not (term.is_closed_form and len(name) == 1):
                    keywords[name] = self.value(value)
                else:
                    given.append(self.value(value))
            function = ".named" if term.lemma == "named" else term.lemma
            result = self.add(function, *given, **keywords)
        notes = term.title, term.lemma == SEARCHED
        self.calls[-1] = Call(*self.calls[-1][:3], *notes)
        return result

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
            case Disjunction() | Graph():
                relation = getattr(value, "family", None) or value.relation  # type: ignore[union-attr]
                if (key := (id(value.nodes), id(relation))) not in self.known:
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
        if isinstance(d, GridTriangulation) and "..." in repr(d):
            rising = d.diagonals.astype(int).tolist()
            return self.add("grid_triangulation", *d.shape, rising)
        if d.name:  # which is the call that made it
            made: Any = ast.parse(d.name, mode="eval").body
            keywords = {one.arg: ast.literal_eval(one.value) for one in made.keywords}
            return self.add(made.func.id, *map(ast.literal_eval, made.args), **keywords)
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
