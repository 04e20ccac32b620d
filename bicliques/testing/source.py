"""Values as the Python that rebuilds them, given `import bicliques as bq`."""

from bicliques.constraints import GridTriangulation
from bicliques.core.cover import Biclique, Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.graph import Graph
from bicliques.core.nodes import Node, in_order


def code(value: object) -> str:
    match value:
        case Cover():
            levels = [tuple(map(set, value.level(j))) for j in range(value.depth)]
            return f"bq.Cover({_nodes(value.nodes)}, {code(levels)})"
        case Biclique():
            return f"bq.Biclique({code(set(value.a))}, {code(set(value.b))})"
        case Graph():
            return f"bq.Graph({_nodes(value.nodes)}, {code(list(value.edges))})"
        case GridTriangulation() if "..." in repr(value):
            (m, n), rising = value.shape, value.diagonals.astype(int).tolist()
            return f"bq.grid_triangulation({m}, {n}, {rising})"
        case Disjunction():
            return f"bq.{value.name or _listed(value)}"
        case dict() if callable(value):
            return f"{code(dict(value))}.get"
        case dict():
            return (
                "{" + ", ".join(f"{code(k)}: {code(v)}" for k, v in value.items()) + "}"
            )
        case set() if value:
            return "{" + ", ".join(map(code, in_order(value))) + "}"
        case frozenset():
            return f"frozenset({code(in_order(value))})"
        case list():
            return f"[{', '.join(map(code, value))}]"
        case tuple():
            return f"({', '.join(map(code, value))}{',' * (len(value) == 1)})"
    return repr(value)


def _listed(d: Disjunction) -> str:
    sets, nodes = code(list(map(set, d.sets))), list(d.nodes)
    order = f", {_nodes(d.nodes)}" * (nodes != in_order(nodes))
    return f"Disjunction({sets}{order})"


def _nodes(nodes: tuple[Node, ...]) -> str:
    if len(nodes) > 4 and nodes == tuple(range(1, len(nodes) + 1)):
        return f"range(1, {len(nodes) + 1})"
    return code(list(nodes))
