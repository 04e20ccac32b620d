"""A test's case as the Python that rebuilds it, given `import bicliques as bq`."""

from typing import Any

from bicliques.constraints.grids import DiagonalTable, GridTriangulation
from bicliques.core.cover import Biclique, Cover
from bicliques.core.disjunction import Construction, Disjunction
from bicliques.core.graph import Graph
from bicliques.core.nodes import Node, in_order
from bicliques.storage.writer import Writer


class _Code(Writer):
    """Levels are written out, since a case's derivation is beside the point."""

    def __call__(self, value: Any) -> str:
        if isinstance(value, dict) and callable(value):
            return f"{self(dict(value))}.get"
        return super().__call__(value)

    def other(self, value: Any) -> str:
        match value:
            case Cover():
                levels = [tuple(map(set, value.level(j))) for j in range(value.depth)]
                return f"bq.Cover({self.nodes(value.nodes)}, {self(levels)})"
            case Biclique():
                return f"bq.Biclique({self(set(value.a))}, {self(set(value.b))})"
            case Graph():
                return f"bq.Graph({self.nodes(value.nodes)}, {self(list(value.edges))})"
            case GridTriangulation(
                made_by=Construction(arguments=(_, _, DiagonalTable()))
            ):
                (m, n), rising = value.shape, value.diagonals.astype(int).tolist()
                return f"bq.grid_triangulation({m}, {n}, {rising})"
            case Disjunction() if value.name:
                return f"bq.{value.name}"
            case Disjunction():
                ordered = list(value.nodes) == in_order(value.nodes)
                order = "" if ordered else f", {self.nodes(value.nodes)}"
                return f"bq.Disjunction({self(list(map(set, value.sets)))}{order})"
        return repr(value)

    def nodes(self, nodes: tuple[Node, ...]) -> str:
        numbers = range(1, len(nodes) + 1)
        return self(numbers if len(nodes) > 4 and nodes == (*numbers,) else list(nodes))


code = _Code()
