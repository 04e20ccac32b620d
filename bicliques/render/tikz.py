"""Pictures as TikZ, which sets their text in the fonts of the document."""

from collections.abc import Iterator
from math import ceil, floor, log10

import numpy as np

from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array
from bicliques.render import measure
from bicliques.render.page import as_points, document
from bicliques.render.picture import (
    BLUE,
    GREY,
    ORANGE,
    PALE,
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
from bicliques.render.text import text

_POINTS = 45  # for an inch of `plot`
_GAP = 18  # points between panels
_MARGIN = 62  # for an axis, its numbers and its title
_NAMED = {BLUE: "bqblue", ORANGE: "bqorange", GREY: "bqgrey", PALE: "bqpale"}
_OBLIQUE = np.array([[1, 0], [0.45, 0.35], [0, 1]])
_SHADES = np.array(
    [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]]
)
_NARROWEST = 75  # points of a panel, with the gap beside it


def tikz(
    thing: Drawable,
    *,
    over: Mesh = None,
    standalone: bool = False,
    width: float | None = None,
) -> str:
    r"""The picture that `plot` draws, as a tikzpicture; or as a whole document.

    It needs only the package tikz, and fits `width` points or a plain article.

    >>> from bicliques import covers
    >>> print(tikz(covers.gray_code(3)))
    \begin{tikzpicture}[x=1pt, y=1pt, font=\footnotesize]
    ...
    """
    points, panels = as_points(width), picture(thing, over)
    count = sum(_count(layer) for panel in panels for layer in panel.layers)
    check_limit("tikz", count, "marks, lines and cells")
    across, (wide, high) = columns(len(panels)), np.multiply(panels[0].size, _POINTS)
    across = min(across, max(1, int(points // _NARROWEST)))
    room = (points - (_MARGIN if panels[0].axes else 0) - _GAP * across) / across
    shrink = min(1, room / wide)
    size = np.array([wide * shrink, high if _is_listed(panels[0]) else high * shrink])
    lines, bottom = list[str](), 0.0
    for i, panel in enumerate(panels):
        corner = (size + np.array([_GAP, 1.6 * _GAP])) * [i % across, -(i // across)]
        frame = _Frame(panel, corner, size, shrink * 0.8)
        lines += frame.lines()
        bottom = frame.bottom
    lines += _legend(legend(panels), bottom - 12, points)
    head = r"\begin{tikzpicture}[x=1pt, y=1pt, font=\footnotesize]"
    colours = (
        rf"\definecolor{{{x}}}{{HTML}}{{{k[1:].upper()}}}" for k, x in _NAMED.items()
    )
    source = "\n".join([head, *colours, *lines, r"\end{tikzpicture}"])
    return document(f"\\noindent\n{source}", points, "tikz") if standalone else source


def _count(layer: Layer) -> int:
    return len(layer.triangles if isinstance(layer, Shading) else layer[0])


def _is_listed(panel: Panel) -> bool:
    return bool(panel.axes and panel.axes[0].texts is not None)


def _colour(code: str) -> str:
    if code in _NAMED:
        return _NAMED[code]
    red, green, blue = bytes.fromhex(code[1:])
    return f"{{rgb,255:red,{red};green,{green};blue,{blue}}}"


def _shade(share: float) -> str:
    stops = np.linspace(0, 1, len(_SHADES))
    return _colour(
        "#" + bytes(int(np.interp(share, stops, x)) for x in _SHADES.T).hex()
    )


def _point(at: Array | tuple[float, float]) -> str:
    return f"({round(at[0], 2) + 0:g},{round(at[1], 2) + 0:g})"


def _path(points: Array) -> str:
    return " -- ".join(map(_point, points))


def _label(at: Array | tuple[float, float], words: str, options: str) -> str:
    return rf"\node[{options}] at {_point(at)} {{${text(words)}$}};"


def _drawn(layer: Layer, scale: float = 1) -> Iterator[str]:
    """A layer whose coordinates are points on the page."""
    match layer:
        case Marks(at, shape, colour, size):
            r = round(size * scale / 2, 2)
            d = round(1.4 * r, 2)
            mark = {
                "circle": f"circle ({r})",
                "square": f"+(-{r},-{r}) rectangle +({r},{r})",
                "diamond": f"+(-{d},0) -- +(0,{d}) -- +({d},0) -- +(0,-{d}) -- cycle",
            }[shape]
            for start in range(0, len(at), 8):
                listed = ", ".join(map(_point, at[start : start + 8]))
                fill = rf"\fill[fill={_colour(colour)}]"
                yield rf"\foreach \p in {{{listed}}} {fill} \p {mark};"
        case Lines(paths, colour, thick):
            style = f"draw={_colour(colour)}, line width={0.7 * thick:g}pt"
            yield from (rf"\draw[{style}] {_path(path)};" for path in paths)
        case Cells(outlines, fill, colour):
            style = f"draw={_colour(colour)}" + (
                f", fill={_colour(fill)}" if fill else ""
            )
            yield from (rf"\draw[{style}] {_path(one)} -- cycle;" for one in outlines)
        case Shading(at, values, triangles):
            shares = (values - values.min()) / (np.ptp(values) or 1)
            for cell in triangles:
                style = f"white, very thin, fill={_shade(shares[cell].mean())}"
                yield rf"\draw[{style}] {_path(at[cell])} -- cycle;"
        case Labels(at, texts):
            style = (
                f"draw={_colour(BLUE)}, fill=white, rounded corners=2pt, inner sep=2pt"
            )
            yield from map(_label, at, texts, [style] * len(texts))


def _legend(layers: list[Layer], y: float, points: float) -> Iterator[str]:
    x = 4.0
    for layer in layers:
        x, y = (4.0, y - 12) if x > points - 140 else (x, y)
        box = np.array([[-4, -3], [4, -3], [4, 3], [-4, 3]]) + np.array([x, y])
        match layer:
            case Marks(_, shape):
                size = 3 if shape == "circle" else 5
                yield from _drawn(layer._replace(at=np.array([[x, y]]), size=size))
            case Lines():
                yield from _drawn(
                    layer._replace(paths=[np.array([[x - 4, y], [x + 4, y]])])
                )
            case Cells():
                yield from _drawn(layer._replace(outlines=[box]))
        yield _label((x + 4, y - 2.5), layer.name, "anchor=base west")
        x += 22 + 0.85 * measure.width(text(layer.name))


def _ticks(low: float, high: float, integer: bool) -> list[float]:
    """A few round numbers in the range."""
    if low == high:
        return [low]
    unit = 10 ** floor(log10((high - low) / 5))
    step = max(
        integer, next(k * unit for k in (1, 2, 5, 10, 20) if 5 * k * unit >= high - low)
    )
    return [
        i * step for i in range(ceil(low / step - 1e-9), floor(high / step + 1e-9) + 1)
    ]


class _Frame:
    """A panel in its place on the page. `bottom` is the lowest that it reaches."""

    def __init__(self, panel: Panel, corner: Array, size: Array, scale: float):
        self.panel, self.corner, self.size, self.scale = panel, corner, size, scale
        parts = [x for layer in panel.layers for x in _coordinates(layer) if len(x)]
        self.points = np.vstack(parts or [np.zeros((1, 2))]).astype(float)
        self.low, self.high = self.points.min(axis=0), self.points.max(axis=0)
        span = np.where(self.high > self.low, self.high - self.low, 1)
        if panel.to_scale:
            self.size = span * (size / span).min()
        if _is_listed(panel):
            self.size = np.array([size[0], min(size[1], 14 * self.high[1])])
        self.span, self.bottom = span, corner[1] - 4

    def place(self, points: Array) -> Array:
        shares = (points - self.low) / self.span
        if self.panel.in_space:
            shares = shares @ _OBLIQUE / _OBLIQUE.sum(axis=0)
        if _is_listed(self.panel):
            shares = shares * [1, -1] + [0, 1]
        return np.asarray(self.corner + shares * self.size)

    def lines(self) -> Iterator[str]:
        for layer in self.panel.layers:
            if isinstance(layer, Lines | Cells):
                moved = list(map(self.place, layer[0]))
                yield from _drawn(type(layer)(moved, *layer[1:]))
            else:
                yield from _drawn(layer._replace(at=self.place(layer.at)), self.scale)
        if self.panel.title:
            top = self.corner + self.size * [0.5, 1]
            yield _label(top, self.panel.title, "above=3pt")
        if self.panel.axes:
            yield from self.axes(*self.panel.axes)
        for layer in self.panel.layers:
            if isinstance(layer, Shading):
                yield from self.scale_of(layer.values)

    def marked(self, axis: PictureAxis, k: int, each: float) -> list[tuple[float, str]]:
        """The places and texts along an axis, where a text needs `each` points."""
        if axis.texts is None:
            integer = bool((self.points[:, k] % 1 == 0).all())
            found = [
                (x, f"{x:.10g}") for x in _ticks(self.low[k], self.high[k], integer)
            ]
        else:
            found = list(enumerate(axis.texts))
        step = ceil((len(found) - 1) * each / max(1, self.size[k]) - 1e-9) or 1
        at = (self.place(np.array([x, x]))[k] for x, _ in found[::step])
        return list(zip(at, (words for _, words in found[::step]), strict=True))

    def axes(self, across: PictureAxis, up: PictureAxis) -> Iterator[str]:
        (x, y), (right, top) = self.corner - 5, self.corner + self.size
        if across.texts is None:
            yield rf"\draw {_path(np.array([[x, top], [x, y], [right, y]]))};"
        longest = [
            0.85
            * max(
                (measure.width(text(t)) for _, t in self.marked(axis, k, 0)), default=0
            )
            for k, axis in enumerate((across, up))
        ]
        turned = longest[0] > 36
        for at, words in self.marked(across, 0, 10 if turned else longest[0] + 3):
            yield _label((at, y), words, "left, rotate=90" if turned else "below")
        for at, words in self.marked(up, 1, 9):
            yield _label((x, at), words, "left")
        self.bottom = y - (longest[0] + 6 if turned else 12)
        if across.title:
            yield _label(((x + right) / 2, self.bottom), across.title, "below")
            yield _label(
                (x - longest[1] - 6, (y + top) / 2), up.title, "above, rotate=90"
            )
            self.bottom -= 10

    def scale_of(self, values: Array) -> Iterator[str]:
        x, y, step = self.corner[0] + 30, self.bottom - 12, (self.size[0] - 60) / 20
        for i in range(20):
            corners = _point((x + i * step, y)), _point((x + (i + 1) * step, y + 6))
            yield rf"\fill[fill={_shade(i / 19)}] {corners[0]} rectangle {corners[1]};"
        yield _label((x, y + 3), f"{values.min():.4g}", "left")
        yield _label((x + 20 * step, y + 3), f"{values.max():.4g}", "right")
        yield _label((x + 10 * step, y), "value", "below")


def _coordinates(layer: Layer) -> list[Array]:
    return list(layer[0]) if isinstance(layer, Lines | Cells) else [layer.at]
