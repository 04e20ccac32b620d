"""Combinatorial disjunctive constraints."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, Protocol, Self, TypeAlias

from attrs import field, frozen

from bicliques.core.arguments import as_integer, expect, items, wrong_type
from bicliques.core.display import Displayed
from bicliques.core.errors import InvalidInput
from bicliques.core.families import Explicit, Family
from bicliques.core.graph import Graph
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Node, Nodes, counted, in_order, plain, show, show_set
from bicliques.core.views import View
from bicliques.linear.sparse import Sparse


def irredundant(rows: Iterable[Iterable[int]]) -> list[list[int]]:
    """The rows, each sorted, less repeats and those inside another."""
    sets = list(dict.fromkeys(filter(None, map(frozenset, rows))))
    if len(set(map(len, sets))) > 1:  # sets of one size cannot lie inside each other
        owners: defaultdict[int, list[frozenset[int]]] = defaultdict(list)
        for members in sets:
            for v in members:
                owners[v].append(members)

        def is_inside_another(members: frozenset[int]) -> bool:
            # A larger set would hold each member, so ask the one with fewest owners.
            fewest = min(map(owners.__getitem__, members), key=len)
            return any(members < other for other in fewest)

        sets = [members for members in sets if not is_inside_another(members)]
    return list(map(sorted, sets))


class Construction(NamedTuple):
    """The public call that made a disjunction. `source` and `save` repeat it."""

    function: str
    arguments: tuple[Any, ...]
    keywords: tuple[tuple[str, Any], ...] = ()

    def __str__(self) -> str:
        given = list(map(repr, self.arguments))
        given += [f"{name}={value!r}" for name, value in self.keywords]
        return f"{self.function}({', '.join(given)})"


@frozen(init=False, eq=False, repr=False)
class Disjunction(Displayed):
    """Only the nodes of one of the `sets` may have positive weights.

    Repeated and redundant alternatives are dropped. Nodes are sorted, unless
    `nodes` gives their order. Neither order is part of equality.

    >>> triangle = Disjunction([{1, 2}, {2, 3}, {1, 3}, {1}])
    >>> triangle.count, triangle.is_pairwise, triangle.minimal_infeasible_sets()
    (3, False, {{1, 2, 3}})
    """

    nodes: Nodes
    family: Family
    made_by: Construction | None = field(default=None)

    def __init__(
        self, sets: Iterable[Iterable[Node]], nodes: Iterable[Node] | None = None
    ):
        listed = [
            list(map(plain, items(f"alternative {i}", members)))
            for i, members in enumerate(items("sets", sets))
        ]
        used = dict.fromkeys(chain.from_iterable(listed))
        if not used:
            raise InvalidInput("a disjunction needs an alternative with a node in it")
        labels = Nodes(in_order(used)) if nodes is None else Nodes.of(nodes)
        if strays := [node for node in used if node not in labels]:
            raise InvalidInput(f"nodes lacks {show_set(set(strays))}")
        if len(labels) > len(used):
            unused = next(node for node in labels if node not in used)
            raise InvalidInput(f"node {show(unused)} is in no alternative")
        rows = irredundant(map(labels.position.__getitem__, row) for row in listed)
        if isinstance(sets, set | frozenset):
            rows.sort()
        self.__attrs_init__(labels, Explicit(len(labels), Sparse.of_rows(rows)))

    @classmethod
    def implicit(
        cls, nodes: Nodes, family: Family, made_by: Construction | None = None
    ) -> Self:
        """The disjunction whose alternatives `family` gives by position."""
        disjunction = object.__new__(cls)
        disjunction.__attrs_init__(nodes, family, made_by)
        return disjunction

    @property
    def name(self) -> str | None:
        """Such as "sos2(5)", for one of the named disjunctions."""
        call = self.made_by
        if call is None or any(isinstance(x, Disjunction) for x in call.arguments):
            return None
        return str(call)

    @property
    def count(self) -> int:
        """The number of alternatives, found without listing them."""
        return self.family.count

    @cached_property
    def sets(self) -> tuple[frozenset[Node], ...]:
        """The alternatives, in the order given."""
        return tuple(map(self._labelled, self.family.listed().lists()))

    @cached_property
    def conflict_graph(self) -> Graph:
        """The pairs of nodes that share no alternative."""
        return Graph.implicit(self.nodes, self.family)

    def is_feasible(self, nodes: Iterable[Node]) -> bool:
        """May these nodes all be positive together?"""
        members = self.nodes.locate(dict.fromkeys(items("nodes", nodes)))
        return not len(members) or self.family.holder(members) is not None

    @cached_property
    def obstruction(self) -> frozenset[Node] | None:
        """A minimal infeasible set of three or more nodes, if there is one."""
        return next(map(self._labelled, self.family.large_sets()), None)

    @property
    def is_pairwise(self) -> bool:
        """Is every minimal infeasible set a pair? Only then is a cover a model."""
        return self.obstruction is None

    @cached_property
    def rank(self) -> int:
        """The size of the largest minimal infeasible set, or 0 if there is none."""
        return self.family.large_rank() or (2 if self.count > 1 else 0)

    def is_representable(self, ways: int) -> bool:
        """Is there an independent branching scheme with `ways` branches a level?"""
        return self.rank <= as_integer("ways", ways)

    def minimal_infeasible_sets(self, min_size: int = 2) -> View[frozenset[Node]]:
        """The edges of the conflict hypergraph, made as they are walked.

        Pairs come last. Most pairs of a large mesh are infeasible, and
        `min_size=3` leaves them out.
        """
        family, least = self.family, as_integer("min_size", min_size)
        check_limit("iterated", count := family.large_count(), "infeasible sets")

        def walk() -> Iterator[frozenset[Node]]:
            large = (found for found in family.large_sets() if len(found) >= least)
            yield from map(self._labelled, large)
            if least <= 2:
                yield from map(frozenset, self.conflict_graph.edges)

        def has(nodes: Iterable[Node]) -> bool:
            members = frozenset(nodes)
            return (
                len(members) >= least
                and all(node in self.nodes for node in members)
                and not self.is_feasible(members)
                and all(self.is_feasible(members - {node}) for node in members)
            )

        if least <= 2:
            count += len(self.conflict_graph.edges)
        elif least > 3:
            count = sum(1 for _ in walk())
        return View("minimal infeasible sets", lambda: count, walk, has)

    def _labelled(self, positions: Iterable[int]) -> frozenset[Node]:
        return frozenset(map(self.nodes.__getitem__, positions))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Disjunction):
            return NotImplemented
        if self.family == other.family and self.nodes == other.nodes:
            return True
        if self.count != other.count or not self.nodes.matches(other.nodes):
            return False
        return set(self.sets) == set(other.sets)

    @cached_property
    def _hash(self) -> int:
        return hash((frozenset(self.nodes), self.count))

    def __hash__(self) -> int:
        return self._hash

    @property
    def is_short(self) -> bool:
        """Are its alternatives few enough to list in a sentence?"""
        return self.count <= 8 and self.family.widest <= 8

    def __repr__(self) -> str:
        if self.name:
            return self.name
        if self.is_short:
            text = f"Disjunction([{', '.join(map(show_set, self.sets))}])"
            if len(text) <= 160:
                return text
        nodes = counted(len(self.nodes), "node")
        return f"<Disjunction of {counted(self.count, 'alternative')} on {nodes}>"


class Region(Protocol):
    """A disjunction whose nodes have coordinates."""

    @property
    def nodes(self) -> Nodes: ...

    @property
    def disjunction(self) -> Disjunction: ...


Conflicting: TypeAlias = Graph | Disjunction | Region


def bare(g: Conflicting, name: str = "g") -> Graph | Disjunction:
    """A graph or a disjunction itself, or the disjunction of a region."""
    found = getattr(g, "disjunction", g)
    if not isinstance(found, Graph | Disjunction):
        raise wrong_type(name, g, Graph, Disjunction)
    return found


def disjunction_of(d: Disjunction | Region, name: str = "disjunction") -> Disjunction:
    return expect(name, getattr(d, "disjunction", d), Disjunction)


def graph_of(g: Conflicting, name: str = "g") -> Graph:
    """A graph itself, or the conflict graph of a disjunction or a region."""
    found = bare(g, name)
    return found.conflict_graph if isinstance(found, Disjunction) else found
