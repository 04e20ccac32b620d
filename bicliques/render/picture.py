"""What a picture shows, in no drawing library's terms. `plot` and `tikz` draw it."""

from collections.abc import Sequence
from math import ceil, sqrt
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from bicliques.core import words
from bicliques.core.arguments import require, wrong_type
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction, graph_of
from bicliques.core.errors import InvalidInput
from bicliques.core.graph import Graph
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array, Nodes, show
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.union import PolytopeUnion

Drawable: TypeAlias = Cover | Graph | Disjunction | PolytopeUnion
Mesh: TypeAlias = Disjunction | PolytopeUnion | None

BLUE, ORANGE, GREY, PALE = "#2166ac", "#e08214", "#9a9a9a", "#dbe8f4"
_OUTPUTS = (BLUE, ORANGE, "#1b7837", "#762a83", "#b2182b", "#4d4d4d")


class Marks(NamedTuple):
    """A "circle", "square" or "diamond" at each point, `size` points across. A layer
    that has a `name` is in the legend."""

    at: Array
    shape: str
    colour: str
    size: float
    name: str = ""


class Lines(NamedTuple):
    paths: Sequence[Array]
    colour: str
    width: float
    name: str = ""


class Cells(NamedTuple):
    outlines: Sequence[Array]
    fill: str | None
    colour: str
    name: str = ""


class Shading(NamedTuple):
    """Triangles that are coloured by the values at their corners."""

    at: Array
    values: Array
    triangles: Array
    name: str = ""


class Labels(NamedTuple):
    at: Array
    texts: Sequence[str]
    name: str = ""


Layer: TypeAlias = Marks | Lines | Cells | Shading | Labels


class PictureAxis(NamedTuple):
    """With `texts`, place i has the i-th of them; otherwise it is a scale."""

    title: str = ""
    texts: Sequence[str] | None = None


class Panel(NamedTuple):
    """`size` is in inches. Points have three coordinates only `in_space`."""

    layers: Sequence[Layer]
    size: tuple[float, float]
    axes: tuple[PictureAxis, PictureAxis] | None = None
    title: str = ""
    to_scale: bool = False
    in_space: bool = False


def legend(panels: Sequence[Panel]) -> list[Layer]:
    """A layer of each name, the marks first."""
    named = {x.name: x for panel in panels for x in reversed(panel.layers) if x.name}
    return sorted(named.values(), key=lambda x: (not isinstance(x, Marks), x.name))


def columns(count: int) -> int:
    """How many panels stand in a row."""
    return ceil(count / ceil(count / max(4, ceil(sqrt(count)))))


def picture(thing: Drawable, over: Mesh) -> list[Panel]:
    if not isinstance(thing, Drawable):
        raise wrong_type("thing", thing, Cover, Graph, Disjunction, PolytopeUnion)
    if over is not None:
        if not isinstance(over, Disjunction | PolytopeUnion):
            raise wrong_type("over", over, Disjunction, PolytopeUnion)
        if isinstance(thing, PolytopeUnion) or not over.nodes.matches(thing.nodes):
            raise InvalidInput("over applies to a cover or a graph on the same nodes")
    layers = max(1, thing.depth) if isinstance(thing, Cover) else 1
    check_limit("plot", layers * len(thing.nodes), "marks")
    for region in (thing, over):
        if isinstance(region, PolytopeUnion):
            region.check_numeric()
    if isinstance(thing, PolytopeUnion):
        return [_region(thing)]
    at = _places(thing.nodes, over)
    if isinstance(thing, Cover):
        return [_rows(thing)] if at is None else _panels(thing, at, over)
    if isinstance(thing, Disjunction) and at is not None:
        return [_mesh(thing, at)]
    return [_graph(graph_of(thing), at)]


def _places(nodes: Nodes, over: Mesh) -> Array | None:
    """Where the nodes lie in the plane, if they do."""
    if isinstance(over, PolytopeUnion) and getattr(over, "inputs", over.dimension) == 2:
        return over.points[nodes.within(over.nodes), :2]
    pairs = all(
        type(v) is tuple and len(v) == 2 and all(type(x) in (int, float) for x in v)
        for v in nodes
    )
    return np.array(nodes, float) if pairs and nodes else None


def _sides(at: Array, sides: Array, room: float) -> list[Layer]:
    """`room` is what a mark has, in points."""
    size = min(9, 0.6 * room)
    return [
        Marks(at[sides == 0], "circle", GREY, 0.4 * size, "neither"),
        Marks(at[sides == words.A], "square", BLUE, size, "A"),
        Marks(at[sides == words.B], "diamond", ORANGE, 0.9 * size, "B"),
    ]


def _name(node: Any) -> str:
    return node if isinstance(node, str) else show(node)


def _rows(cover: Cover) -> Panel:
    n, depth = len(cover.nodes), cover.depth
    size = min(12, max(3, 0.8 + 0.3 * n)), min(12, 0.9 + 0.32 * depth)
    level, node = np.indices(cover.sides.shape).reshape(2, -1)
    rules = Lines([np.array([[0, j], [n - 1, j]]) for j in range(depth)], PALE, 1)
    room = max(2, 64 * min(size[0] / max(1, n), size[1] / max(1, depth)))
    marks = _sides(np.column_stack([node, level]), cover.sides.ravel(), room)
    across = PictureAxis("node", list(map(_name, cover.nodes)))
    down = PictureAxis("level", [str(j + 1) for j in range(depth)])
    return Panel([rules, *marks], size, (across, down))


def _panels(cover: Cover, at: Array, over: Mesh) -> list[Panel]:
    under: list[Layer] = []
    if over is not None:
        mesh = over if isinstance(over, Disjunction) else over.disjunction
        under = [Cells(_outlines(mesh, at[over.nodes.within(cover.nodes)]), None, GREY)]
    return [
        Panel(
            under + _sides(at, level, 130 / sqrt(len(at))),
            (2.4, 2.6),
            title=f"level {j}" if cover.depth else "no level",
        )
        for j, level in enumerate(
            cover.sides if cover.depth else words.blank(1, len(at)), 1
        )
    ]


def _outlines(mesh: Disjunction, at: Array) -> list[Array]:
    return [_outline(at[cell]) for cell in mesh.family.listed().lists()]


def _outline(points: Array) -> Array:
    """The corners of the convex hull, in order."""
    if len(points) <= 3 or np.linalg.matrix_rank(points - points[0]) < 2:
        return points
    hull = require("scipy.spatial", "geometry").ConvexHull(points)
    return np.asarray(points[hull.vertices])


def _dots(at: Array, name: str, colour: str = BLUE) -> Marks:
    return Marks(at, "circle", colour, min(4, 60 / sqrt(max(1, len(at)))), name)


def _mesh(mesh: Disjunction, at: Array) -> Panel:
    cells = Cells(_outlines(mesh, at), PALE, BLUE, "alternative")
    return Panel([cells, _dots(at, "node")], (4.5, 4.5), (PictureAxis(), PictureAxis()))


def _graph(graph: Graph, at: Array | None) -> Panel:
    check_limit("plot", len(graph.edges), "edges")
    angles = 2 * np.pi * np.arange(n := len(graph.nodes)) / max(1, n)
    places = np.column_stack([np.sin(angles), np.cos(angles)]) if at is None else at
    pairs = (
        pair for batch in graph.relation.pairs() for pair in zip(*batch, strict=True)
    )
    edges = Lines([places[list(pair)] for pair in pairs], BLUE, 0.5, "conflict")
    nodes = Labels(places, list(map(_name, graph.nodes))) if n <= 60 else None
    return Panel(
        [edges, _dots(places, ("node" if n > 60 else "")), *filter(None, [nodes])],
        (4.5, 4.5),
        to_scale=at is None,
    )


def _region(region: PolytopeUnion) -> Panel:
    points, sets = region.points, region.disjunction.family.listed()
    inputs = region.inputs if isinstance(region, PiecewiseLinear) else 0
    plane, layers = (PictureAxis("x"), PictureAxis("y")), list[Layer]()
    if inputs == 1:
        for k in range(1, region.dimension):
            at, colour = points[:, [0, k]], _OUTPUTS[(k - 1) % len(_OUTPUTS)]
            name = "piece" if region.dimension == 2 else f"output {k}"
            layers.append(Lines([at[cell] for cell in sets.lists()], colour, 1.5, name))
            layers.append(_dots(at, ("breakpoint" if k == 1 else ""), colour))
        return Panel(layers, (5, 3.5), plane)
    if inputs == 2 and region.dimension == 3 and (sets.lengths == 3).all():
        shading = Shading(points[:, :2], points[:, 2], sets.columns.reshape(-1, 3))
        return Panel([shading], (5.4, 4.4), plane)
    if region.dimension == 2 and not len(region.rays):
        cells = Cells(_outlines(region.disjunction, points), PALE, BLUE, "piece")
        layers = [cells, _dots(points, "node")]
        return Panel(layers, (4.5, 4.5), (PictureAxis(), PictureAxis()), to_scale=True)
    if region.dimension == 3 and not inputs and not len(region.rays):
        walks = (
            [v for u in x for w in x if u <= w for v in (u, w)] for x in sets.lists()
        )
        edges = Lines([points[walk] for walk in walks], BLUE, 0.7, "piece")
        return Panel([edges], (5, 4.5), in_space=True)
    raise InvalidInput(
        f"plot cannot draw {region!r}: it takes functions of one or two variables, "
        "and bounded regions in two or three dimensions"
    )
