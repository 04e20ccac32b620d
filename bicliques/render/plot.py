"""Pictures of covers, graphs, functions and regions, with Matplotlib."""

from functools import partial
from math import ceil, sqrt
from typing import Any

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

_BLUE, _ORANGE, _GREY, _PALE = "#2166ac", "#e08214", "#9a9a9a", "#dbe8f4"


def plot(
    thing: Cover | Graph | Disjunction | PolytopeUnion,
    ax: Any = None,
    *,
    over: Disjunction | PolytopeUnion | None = None,
) -> Any:
    """Draw a cover, a conflict graph, a function or a region, and return the Figure.

    A cover has squares for A and diamonds for B: a row a level on a line, or a panel
    a level if its nodes are pairs of numbers or it lies `over` a planar mesh. `ax`
    is the Axes to draw on, or a sequence with one for each panel. A disjunction is
    drawn as its cells where its nodes lie in the plane, and else as its conflicts.
    """
    if not isinstance(thing, Cover | Graph | Disjunction | PolytopeUnion):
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
    figure = _draw(thing, ax, over)
    pyplot = require("matplotlib.pyplot", "plot")
    if "inline" in pyplot.get_backend():
        # Jupyter shows a cell's result, and then every figure that is still open.
        figure._repr_mimebundle_ = partial(_close, figure)
    return figure


def _close(figure: Any, **_: object) -> None:
    require("matplotlib.pyplot", "plot").close(figure)


def _draw(
    thing: Cover | Graph | Disjunction | PolytopeUnion,
    ax: Any,
    over: Disjunction | PolytopeUnion | None,
) -> Any:
    if isinstance(thing, PolytopeUnion):
        return _region(thing, ax)
    if isinstance(thing, Disjunction) and over is None:
        over = thing
    at = _places(thing.nodes, over)
    if isinstance(thing, Disjunction) and at is not None:
        return _mesh(thing, at, ax)
    if not isinstance(thing, Cover):
        return _graph(graph_of(thing), at, ax)
    return _rows(thing, ax) if at is None else _panels(thing, at, over, ax)


def _places(nodes: Nodes, over: Disjunction | PolytopeUnion | None) -> Array | None:
    """Where the nodes lie in the plane, if they do."""
    if isinstance(over, PolytopeUnion) and getattr(over, "inputs", over.dimension) == 2:
        return over.points[nodes.within(over.nodes), :2]
    pairs = all(
        type(v) is tuple and len(v) == 2 and all(type(x) in (int, float) for x in v)
        for v in nodes
    )
    return np.array(nodes, float) if pairs and nodes else None


def _axes(ax: Any, count: int, size: tuple[float, float]) -> list[Any]:
    """The user's Axes, or `count` new ones of this size in inches."""
    pyplot = require("matplotlib.pyplot", "plot")
    if ax is not None:
        given = list(np.ravel(ax))
        if len(given) < count or not all(isinstance(one, pyplot.Axes) for one in given):
            raise InvalidInput(f"ax must be {count} Matplotlib Axes, one a panel")
        return given[:count]
    rows = ceil(count / max(4, ceil(sqrt(count))))
    across = ceil(count / rows)
    inches = size[0] * across, size[1] * rows
    figure = pyplot.figure(figsize=inches, layout="constrained")
    return [figure.add_subplot(rows, across, i + 1) for i in range(count)]


def _marks(ax: Any, at: Array, sides: Array, size: float) -> None:
    """`size` is the room that a mark has, in points."""
    area = min(9, 0.6 * size) ** 2
    for side, marker, colour, share in (
        (0, "o", _GREY, 0.15),
        (words.A, "s", _BLUE, 1),
        (words.B, "D", _ORANGE, 0.8),
    ):
        ax.scatter(
            *at[sides == side].T, area * share, colour, marker=marker, lw=0, zorder=3
        )


def _name(node: Any) -> str:
    return node if isinstance(node, str) else show(node)


def _rows(cover: Cover, ax: Any) -> Any:
    n, depth = len(cover.nodes), cover.depth
    inches = min(12, max(3, 0.8 + 0.3 * n)), min(12, 0.9 + 0.32 * depth)
    [ax] = _axes(ax, 1, inches)
    level, node = np.indices(cover.sides.shape).reshape(2, -1)
    ax.hlines(np.arange(depth), 0, n - 1, _PALE, lw=1)
    room = 64 * min(inches[0] / max(1, n), inches[1] / max(1, depth))
    _marks(ax, np.column_stack([node, level]), cover.sides.ravel(), max(2, room))
    # Labels are as many as fit, at about 0.1 inches a character and 0.2 a line.
    wide, high = ax.get_position().size * ax.figure.get_size_inches()
    longest = max((len(_name(v)) for v in cover.nodes), default=0)
    turn = 90 * (longest > 5)
    each = 0.2 if turn else 0.1 * longest + 0.05
    ticks = range(0, n, max(1, ceil(n * each / wide)))
    levels = range(0, depth, max(1, ceil(depth * 0.18 / high)))
    names = [_name(cover.nodes[v]) for v in ticks]
    ax.set_xticks(ticks, names, rotation=turn, parse_math=False)
    ax.set_yticks(levels, [str(j + 1) for j in levels])
    ax.set(xlabel="node", ylabel="level", ylim=(max(1, depth) - 0.4, -0.6))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return ax.figure


def _panels(cover: Cover, at: Array, over: Any, ax: Any) -> Any:
    panels = _axes(ax, max(1, cover.depth), (2.4, 2.6))
    sides = cover.sides if cover.depth else words.blank(1, len(at))
    for j, (panel, level) in enumerate(zip(panels, sides, strict=True), 1):
        if over is not None:
            mesh = getattr(over, "disjunction", over)
            _cells(panel, mesh, at[over.nodes.within(cover.nodes)], "none", _GREY)
        _marks(panel, at, level, 130 / sqrt(len(at)))
        panel.set_title(f"level {j}" if cover.depth else "no level", fontsize=10)
        panel.set_axis_off()
    return panels[0].figure


def _cells(ax: Any, mesh: Disjunction, at: Array, face: str, edge: str) -> None:
    from matplotlib.collections import PolyCollection

    outlines = [_outline(at[cell]) for cell in mesh.family.listed().lists()]
    ax.add_collection(
        PolyCollection(outlines, facecolors=face, edgecolors=edge, lw=0.6)
    )
    ax.autoscale_view()


def _mesh(mesh: Disjunction, at: Array, ax: Any) -> Any:
    [ax] = _axes(ax, 1, (4.5, 4.5))
    _cells(ax, mesh, at, _PALE, _BLUE)
    ax.scatter(*at.T, min(16, 4000 / len(at)), _BLUE, lw=0)
    if (at % 1 == 0).all():
        ax.locator_params(integer=True)
    return ax.figure


def _outline(points: Array) -> Array:
    """The corners of the convex hull, in order."""
    if len(points) <= 3:
        return points
    spatial = require("scipy.spatial", "geometry")
    if np.linalg.matrix_rank(points - points[0]) < 2:
        return points
    return np.asarray(points[spatial.ConvexHull(points).vertices])


def _graph(graph: Graph, at: Array | None, ax: Any) -> Any:
    check_limit("plot", len(graph.edges), "edges")
    [ax], n = _axes(ax, 1, (4.5, 4.5)), len(graph.nodes)
    from matplotlib.collections import LineCollection

    if at is None:
        angles = 2 * np.pi * np.arange(n) / max(1, n)
        at = np.column_stack([np.sin(angles), np.cos(angles)])
        ax.set_aspect("equal")
    ends = [
        at[[u, v]]
        for batch in graph.relation.pairs()
        for u, v in zip(*batch, strict=True)
    ]
    ax.add_collection(LineCollection(ends, colors=_BLUE, lw=0.7, alpha=0.6))
    ax.scatter(*at.T, 12, _BLUE)
    if n <= 60:
        box = {"boxstyle": "round", "fc": "white", "ec": _BLUE}
        for node, place in zip(graph.nodes, at, strict=True):
            ax.text(
                *place,
                _name(node),
                ha="center",
                va="center",
                bbox=box,
                parse_math=False,
            )
    ax.set_axis_off()
    return ax.figure


def _region(region: PolytopeUnion, ax: Any) -> Any:
    points, sets = region.points, region.disjunction.family.listed()
    inputs = region.inputs if isinstance(region, PiecewiseLinear) else 0
    if inputs == 1:
        [ax] = _axes(ax, 1, (5, 3.5))
        # One line an output, with a gap after each piece.
        gaps = np.insert(points[sets.columns], sets.starts[1:], np.nan, axis=0)
        ax.plot(
            gaps[:, 0], gaps[:, 1:], marker="o", markersize=min(4, 200 / len(points))
        )
        ax.set(xlabel="x", ylabel="y")
    elif inputs == 2 and region.dimension == 3 and (sets.lengths == 3).all():
        [ax] = _axes(ax, 1, (5.4, 4.4))
        triangles = sets.columns.reshape(-1, 3)
        shaded = ax.tripcolor(*points.T, triangles=triangles, shading="gouraud")
        ax.triplot(*points.T[:2], triangles=triangles, color="white", lw=0.3)
        ax.figure.colorbar(shaded, ax=ax)
        ax.set(xlabel="x", ylabel="y")
        ax.margins(0)
    elif region.dimension == 2 and not len(region.rays):
        [ax] = _axes(ax, 1, (4.5, 4.5))
        _cells(ax, region.disjunction, points, _PALE, _BLUE)
        ax.scatter(*points.T, 6, _BLUE)
        ax.set_aspect("equal")
    elif region.dimension == 3 and not inputs and not len(region.rays):
        ax = _solids(region, ax)
    else:
        raise InvalidInput(
            f"plot cannot draw {region!r}: it takes functions of one or two variables, "
            "and bounded regions in two or three dimensions"
        )
    return ax.figure


def _solids(region: PolytopeUnion, ax: Any) -> Any:
    """Each piece in space, by the segments between its points."""
    if ax is None:
        ax = require("matplotlib.pyplot", "plot").figure().add_subplot(projection="3d")
    if getattr(ax, "name", None) != "3d":
        raise InvalidInput("ax must have projection='3d' for a region in space")
    for cell in region.disjunction.family.listed().lists():
        walk = [v for u in cell for w in cell if u <= w for v in (u, w)]
        ax.plot(*region.points[walk].T, lw=0.7)
    return ax
