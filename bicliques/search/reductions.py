"""Each reduction recognises a structure, and composes its cover; or gives None."""

from collections.abc import Callable

import numpy as np
from attrs import field, frozen

from bicliques import covers
from bicliques.algebra.lift import lift_by_positions
from bicliques.algebra.product import product
from bicliques.algebra.prune import without_spare_levels
from bicliques.algebra.relabel import renamed
from bicliques.algebra.union import union
from bicliques.constraints.lines import sosk
from bicliques.constraints.recognise import as_grid
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, Disjunction, bare, graph_of
from bicliques.core.families import Explicit, Family, Lattice, PartlyCovered, Subsets
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, Nodes
from bicliques.core.relations import Cut, Relation
from bicliques.core.steps import tabulated
from bicliques.covers.grids import stencil
from bicliques.covers.paths import lg
from bicliques.search import factors, structure
from bicliques.search.descend import PATIENCE, SMALL_GRAPH, rest_of, searched
from bicliques.search.grids import SMALL_LATTICE, grid_cover

_SHORT_LINE = 32  # nodes of an SOSk or a cycle, up to which a search may do better
_SMALL_PRODUCT = 300


@frozen
class Problem:
    """Something to cover. Its nodes and its relation tell it from any other."""

    nodes: Nodes
    relation: Relation
    deadline: float
    g: Graph | Disjunction = field(eq=False)

    @staticmethod
    def of(g: Conflicting, deadline: float) -> "Problem":
        return Problem(g.nodes, graph_of(g).relation, deadline, bare(g))

    @property
    def graph(self) -> Graph:
        return graph_of(self.g)

    @property
    def family(self) -> Family | None:
        return structure.family_of(self.relation)

    def placing(self, cover: Cover, image: Array | None = None) -> Cover:
        """The cover on our nodes, where ours in place i is its own in `image[i]`."""
        if image is not None and (image != np.arange(len(image))).any():
            return lift_by_positions(cover, self.nodes, image, title="relabel")
        return cover if cover.nodes == self.nodes else renamed(cover, self.nodes)

    def improving(self, cover: Cover, most: int, patience: int = PATIENCE) -> Cover:
        """On up to `most` nodes, a search may find fewer levels than a lemma."""
        least = lg(self.family.count) if self.family else 0
        if len(self.nodes) > most or cover.depth <= least:
            return cover
        found = searched(self.graph, self.deadline, cover.sides, patience)
        return min(cover, found, key=lambda one: one.depth)

    def part(self, g: Graph | Disjunction) -> Cover:
        return reduced(Problem.of(g, self.deadline))


def reduced(problem: Problem) -> Cover:
    """The cover from the first reduction that applies."""
    return next(filter(None, (reduction(problem) for reduction in REDUCTIONS)))


def no_conflicts(p: Problem) -> Cover | None:
    return Cover(p.nodes) if isinstance(p.relation, Subsets) or not p.nodes else None


def grid(p: Problem) -> Cover | None:
    if (found := as_grid(p.g)) is None:
        return None
    deadline = 0 if isinstance(p.relation, Lattice) else p.deadline
    return p.placing(grid_cover(found[0], deadline), found[1])


def windows(p: Problem) -> Cover | None:
    if not (found := p.family and structure.as_windows(p.family)) or found[0].k == 1:
        return None
    n, k = found[0].n, found[0].k
    if k == 2:
        return p.placing(covers.gray_code(n), found[1])
    if n <= 2 * k:
        return p.placing(covers.sosk_halves(n, k), found[1])
    if (cover := covers.sosk_bisection(n, k)).depth > -(-n // 2):
        cover = covers.sosk_halves(n, k)
    line = Problem.of(sosk(n, k), p.deadline)
    return p.placing(line.improving(cover, _SHORT_LINE, PATIENCE // 4), found[1])


def chain(p: Problem) -> Cover | None:
    if not (ordered := p.family and structure.as_chain(p.family)):
        return None
    return covers.chain(Disjunction.implicit(p.nodes, ordered))


def cycle(p: Problem) -> Cover | None:
    if not p.family or (place := structure.as_cycle(p.family)) is None:
        return None
    cover = p.placing(covers.cycle(len(p.nodes)), place)
    return p.improving(cover, _SHORT_LINE, PATIENCE // 4)


def lattice(p: Problem) -> Cover | None:
    """Small cells on the points of a large grid."""
    cells = p.relation
    if isinstance(cells, Lattice) and len(p.nodes) > SMALL_LATTICE and cells.is_local:
        return stencil(p.graph, cells.places)
    return None


def begun(p: Problem) -> Cover | None:
    """A table with jumps or holes, which comes with the levels of its grid."""
    if not isinstance(p.relation, PartlyCovered):
        return None
    start = tabulated("simplex_grid", p.nodes, p.relation.sides)
    cover = union(start, rest_of(start, p.graph))
    small = len(p.nodes) <= SMALL_GRAPH
    return without_spare_levels(cover, p.graph) if small else cover


def products(p: Problem) -> Cover | None:
    if (found := factors.as_product(p.nodes, p.relation)) is None:
        return None
    whole = product(*map(p.part, found.factors), flatten=found.flatten)
    return p.improving(p.placing(whole, found.image), _SMALL_PRODUCT)


def twins(p: Problem) -> Cover | None:
    """Nodes that are in just the same alternatives share their sides."""
    if not p.family or (found := structure.without_twins(p.nodes, p.family)) is None:
        return None
    return lift_by_positions(p.part(found[0]), p.nodes, found[1])


def junction_tree(p: Problem) -> Cover | None:
    if not isinstance(tree := p.family, Explicit) or tree.junction_tree is None:
        return None
    cover = covers.junction_tree(Disjunction.implicit(p.nodes, tree))
    if len(p.nodes) > SMALL_GRAPH:
        return cover
    # Its levels are no good start: they lead the search to worse covers.
    found = searched(p.graph, p.deadline) if cover.depth > lg(tree.count) else cover
    return min(without_spare_levels(cover, p.graph), found, key=lambda one: one.depth)


def search(p: Problem) -> Cover:
    known = p.relation.sides if isinstance(p.relation, Cut) else None
    return searched(p.graph, p.deadline, known)


REDUCTIONS: tuple[Callable[[Problem], Cover | None], ...] = (
    *(no_conflicts, grid, windows, chain, cycle, lattice, begun),
    *(products, twins, junction_tree, search),
)
