"""Pictures, with Matplotlib."""

from functools import partial
from math import ceil
from typing import Any

import numpy as np

from bicliques.core.arguments import require
from bicliques.core.errors import InvalidInput
from bicliques.render.picture import (
    BLUE,
    Cells,
    Drawable,
    Labels,
    Layer,
    Lines,
    Marks,
    Mesh,
    Panel,
    PictureAxis,
    Shading,
    columns,
    legend,
    picture,
)

_MARKERS = {"circle": "o", "square": "s", "diamond": "D"}
_LEGEND = 0.3  # inches


def plot(thing: Drawable, ax: Any = None, *, over: Mesh = None) -> Any:
    """Draw a cover, a conflict graph, a function or a region, and return the Figure.

    A cover has squares for A and diamonds for B: a row a level on a line, or a panel
    a level if its nodes are pairs of numbers or it lies `over` a planar mesh. `ax`
    is the Axes to draw on, or a sequence with one for each panel. A disjunction is
    drawn as its cells where its nodes lie in the plane, and else as its conflicts.
    """
    panels, pyplot = picture(thing, over), require("matplotlib.pyplot", "plot")
    axes = _new_axes(panels, pyplot) if ax is None else _given_axes(ax, panels, pyplot)
    for panel, one in zip(panels, axes, strict=True):
        for layer in panel.layers:
            _draw(layer, one)
        _frame(panel, one)
    figure, keys = axes[0].figure, list(map(_key, legend(panels)))
    options = {"handles": keys, "ncols": 4, "frameon": False}
    if keys and ax is None:
        figure.legend(loc="outside lower center", **options)
    elif keys:
        axes[0].legend(loc="lower center", bbox_to_anchor=(0.5, 1.06), **options)
    if hasattr(figure, "savefig"):
        figure.savefig = partial(_save, figure)
    if "inline" in pyplot.get_backend():
        # Jupyter shows a cell's result, and then every figure that is still open.
        figure._repr_mimebundle_ = partial(_close, figure)
    return figure


def _close(figure: Any, **_: object) -> None:
    require("matplotlib.pyplot", "plot").close(figure)


def _save(figure: Any, fname: Any, **options: Any) -> None:
    """With TrueType fonts, since journals refuse Type 3. Matplotlib has only a global
    setting, and `PdfPages` reads that again when it closes."""
    from matplotlib import rc_context
    from matplotlib.backends.backend_pdf import PdfPages

    fonts: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}
    with rc_context(None if isinstance(fname, PdfPages) else fonts):
        type(figure).savefig(figure, fname, **options)


def _new_axes(panels: list[Panel], pyplot: Any) -> list[Any]:
    across, (wide, high) = columns(len(panels)), panels[0].size
    down = ceil(len(panels) / across)
    size = wide * across, high * down + _LEGEND
    figure = pyplot.figure(figsize=size, layout="constrained")
    kind = "3d" if panels[0].in_space else None
    places = range(1, len(panels) + 1)
    return [figure.add_subplot(down, across, i, projection=kind) for i in places]


def _given_axes(ax: Any, panels: list[Panel], pyplot: Any) -> list[Any]:
    given, count = list(np.ravel(ax)), len(panels)
    if len(given) < count or not all(isinstance(one, pyplot.Axes) for one in given):
        raise InvalidInput(f"ax must be {count} Matplotlib Axes, one a panel")
    if panels[0].in_space and given[0].name != "3d":
        raise InvalidInput("ax must have projection='3d' for a region in space")
    return given[:count]


def _draw(layer: Layer, ax: Any) -> None:
    from matplotlib.collections import PolyCollection

    match layer:
        case Marks(at, shape, colour, size):
            ax.scatter(*at.T, size**2, colour, marker=_MARKERS[shape], lw=0, zorder=3)
        case Lines(paths, colour, width) if paths:
            gap = np.full((1, paths[0].shape[1]), np.nan)
            joined = np.vstack([part for path in paths for part in (path, gap)])
            ax.plot(*joined.T, color=colour, lw=width)
        case Cells(outlines, fill, colour):
            colours: Any = {"facecolors": fill or "none", "edgecolors": colour}
            ax.add_collection(PolyCollection(outlines, lw=0.6, **colours))
            ax.autoscale_view()
        case Shading(at, values, triangles):
            shaded = ax.tripcolor(*at.T, values, triangles=triangles, shading="gouraud")
            ax.triplot(*at.T, triangles=triangles, color="white", lw=0.3)
            ax.figure.colorbar(shaded, ax=ax, label="value")
            ax.margins(0)
        case Labels(at, texts):
            box = {"boxstyle": "round", "fc": "white", "ec": BLUE}
            for place, text in zip(at, texts, strict=True):
                ax.text(
                    *place, text, ha="center", va="center", bbox=box, parse_math=False
                )


def _key(layer: Layer) -> Any:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    match layer:
        case Marks(_, shape, colour, _, name):
            size = 4 if shape == "circle" else 7
            marker = _MARKERS[shape]
            return Line2D([], [], marker=marker, ms=size, c=colour, ls="", label=name)
        case Lines(_, colour, width, name):
            return Line2D([], [], c=colour, lw=width, label=name)
        case Cells(_, fill, colour, name):
            return Patch(fc=fill, ec=colour, label=name)


def _frame(panel: Panel, ax: Any) -> None:
    if panel.title:
        ax.set_title(panel.title, fontsize=10)
    if panel.to_scale:
        ax.set_aspect("equal")
    if panel.axes is None:
        if not panel.in_space:
            ax.set_axis_off()
        return
    across, up = panel.axes
    ax.set(xlabel=across.title, ylabel=up.title)
    if across.texts is not None:
        _listed(across, up, ax)
    elif all((x.at % 1 == 0).all() for x in panel.layers if isinstance(x, Marks)):
        ax.locator_params(integer=True)


def _listed(across: PictureAxis, down: PictureAxis, ax: Any) -> None:
    """As many labels as fit, at about 0.1 inches a character and 0.2 a line."""
    nodes, levels = across.texts or [], down.texts or []
    wide, high = ax.get_position().size * ax.figure.bbox.size / ax.figure.dpi
    longest = max(map(len, nodes), default=0)
    turn = 90 if longest > 5 else 0
    step = max(1, ceil(len(nodes) * (0.2 if turn else 0.1 * longest + 0.05) / wide))
    ax.set_xticks(
        range(0, len(nodes), step), nodes[::step], rotation=turn, parse_math=False
    )
    step = max(1, ceil(len(levels) * 0.18 / high))
    ax.set_yticks(range(0, len(levels), step), levels[::step])
    ax.set_ylim(max(1, len(levels)) - 0.4, -0.6)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
