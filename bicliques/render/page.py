"""Breaking mathematics into lines of a given width."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from numbers import Real
from typing import Any

from more_itertools import chunked

from bicliques.core.errors import InvalidInput, WrongType
from bicliques.render.layout import (
    Aligned,
    Cases,
    Centred,
    Row,
    Section,
    Table,
    enclosed,
)
from bicliques.render.measure import width
from bicliques.render.text import is_set_by_pdflatex

ARTICLE = 345  # points
_NARROWEST, _WIDEST = 100, 16_000
_LINES_A_BLOCK = 12  # a page can break only between blocks
_LONG = 18  # lines of sums that fill a page
_NUMBER = 38  # points that an equation's number takes
_ALIGNED = ("align", "align*", "flalign", "flalign*", "aligned")
_GATHERED = ("gather", "gather*", "gathered")
ENVIRONMENTS = (
    *_ALIGNED,
    *_GATHERED,
    "equation",
    "equation*",
    "displaymath",
    "subequations",
)


def _span(pieces: Iterable[str]) -> float:
    return sum(map(width, pieces))


def _wrap(pieces: Sequence[str], room: float, indent: float = 0) -> list[str]:
    lines: list[list[str]] = [[]]
    left = room
    for piece in pieces:
        if width(piece) > left + 1e-6 and lines[-1]:
            lines.append([])
            left = room - indent
        lines[-1].append(piece)
        left -= width(piece)
    # A last line that is short takes from the one before, so that it is no stray.
    while len(lines) > 1 and len(before := lines[-2]) > 2:
        last = [before[-1], *lines[-1]]
        short = len(last) == 2 or _span(lines[-1]) < room / 4
        if not short or _span(last) > room - indent:
            break
        lines[-2:] = before[:-1], last
    return [" ".join(line).removesuffix(r" \quad") for line in lines]


class Page:
    """Sets sections in a width. `fits` turns false if a piece is too wide for it."""

    def __init__(
        self, points: float, environment: str | None, label: str | None = None
    ):
        self.label = "" if label is None else rf"\label{{{label}}}"
        self.is_subequations = environment == "subequations"
        environment = "align" if self.is_subequations else environment
        numbered = environment in ("align", "flalign", "gather", "equation")
        self.room = points - 4 - _NUMBER * numbered - 6 * self.is_subequations
        self.points, self.environment, self.fits = points, environment, True

    def source(self, sections: Sequence[Section]) -> str:
        if self.has_one_alignment:
            return self._inside(self._one_alignment(sections))
        blocks = [block for section in sections for block in self._blocks(section)]
        if self.environment in _GATHERED:
            return self._inside(blocks)
        math = blocks[0] if len(blocks) == 1 else _environment("gathered", blocks)
        return self._inside([math]) if self.environment else math

    @property
    def has_one_alignment(self) -> bool:
        return self.environment in _ALIGNED

    def _inside(self, lines: Sequence[str]) -> str:
        name = str(self.environment)
        if self.is_subequations:  # which keeps the setting to itself
            inner = f"{self.label}\\allowdisplaybreaks\n{_environment(name, lines)}"
            return _environment("subequations", [inner])
        if self.has_one_alignment and name != "aligned" and len(lines) > _LONG:
            lines = [*(rf"{x} \displaybreak[0]" for x in lines[:-1]), lines[-1]]
        source = _environment(name, lines)
        return source.replace("\n", f"{self.label}\n", 1)

    def _blocks(self, section: Section) -> list[str]:
        if isinstance(section, Table):
            return [self._table(section)]
        if isinstance(section, Centred):
            self.fits &= max(map(width, section.pieces), default=0) <= self.room
            return list(filter(None, _wrap(section.pieces, self.room)))
        lines = self._lines_of(section)
        found = [text for broken in self._lined_up(lines) for text in broken]
        breaks = self.environment in ("gather", "gather*") and len(found) > _LONG
        blocks = chunked(found, _LINES_A_BLOCK if breaks else None)
        return [_environment("aligned", block) for block in blocks]

    def _lines_of(self, section: Section) -> Sequence[Sequence[Row]]:
        match section:
            case Aligned(lines):
                return lines
            case Centred(pieces):
                return [[Row([], "", pieces)]] if pieces else []
            case Cases(name, cases):
                wide = max(_span(x.value) for x in cases) + max(
                    width(x.where) for x in cases
                )
                if len(cases) > 24 or width(name) + wide + 45 > self.room:
                    return [[Row([name], "=", [*x, rf"\quad {y}"])] for x, y in cases]
                each = [f"{' '.join(x.value)} & {x.where}" for x in cases]
                return [[Row([name], "=", [_environment("cases", each)])]]
        return [[Row([], "", [self._table(section)])]]

    def _table(self, table: Table) -> str:
        """In one piece, at the first of these sizes that fits."""
        head, *body = table.cells
        for headings, size, scale in (
            (head, "", 1),
            (table.brief or head, "", 1),
            (table.brief or head, r"\scriptstyle ", 0.82),
            (table.brief or head, r"\scriptscriptstyle ", 0.7),
        ):
            columns = list(zip(headings, *body, strict=True))
            spans = [max(map(_span, column)) for column in columns]
            room = (self.room - (5 if size else 10) * len(spans)) / scale
            if not table.brief:  # the widest columns share what the others leave
                for j in sorted(range(len(spans)), key=spans.__getitem__):
                    wider = sum(span >= spans[j] for span in spans)
                    share = (room - sum(x for x in spans if x < spans[j])) / wider
                    least = max(width(piece) for cell in columns[j] for piece in cell)
                    spans[j] = max(least, min(spans[j], share))
            style = size
            if sum(spans) <= room + 1e-6:
                break
        else:
            self.fits = False
        lines: list[str] = []
        for i, row in enumerate([headings, *body]):
            cells = (
                _wrap(cell, span, 10) for cell, span in zip(row, spans, strict=True)
            )
            for k, line in enumerate(zip_longest(*cells, fillvalue="")):
                each = (style + (r"\quad " if k else "") + x if x else "" for x in line)
                lines.append(
                    (r"\hline " if i == 1 and not k else "") + " & ".join(each)
                )
        kinds = (r"@{\enspace}" if style else "").join(table.kinds)
        return _environment("array", lines).replace("\n", f"{{{kinds}}}\n", 1)

    def _one_alignment(self, sections: Sequence[Section]) -> list[str]:
        """One number for each row, or pair of rows, on its last line."""
        if isinstance(table := sections[0], Table):  # which always stands alone
            return [f"& {self._table(table)}"]
        lines = [line for section in sections for line in self._lines_of(section)]
        tag = r" \notag" if self.environment in ("align", "flalign") else ""
        return [
            text + (tag if i < len(broken) else "")
            for broken in self._lined_up(lines)
            for i, text in enumerate(broken, 1)
        ]

    def holds(self, section: Aligned) -> bool:
        """Does each line fit, with its rows in columns?"""
        columns = list(zip_longest(*section.lines, fillvalue=Row([], "", [])))
        needed = sum(
            max(_span(row.left) for row in column)
            + max(_span([row.sign, *row.right]) for row in column)
            for column in columns
        )
        return needed + 25 * (len(columns) - 1) <= self.room

    def _lined_up(self, lines: Sequence[Sequence[Row]]) -> list[list[str]]:
        """Two rows stand in columns, or failing that just beside each other, or else
        one above the other."""
        if self.holds(Aligned(lines)):
            return [[r", & \quad ".join(map(_whole, line))] for line in lines]
        flat = [row for line in lines for row in _beside(line, self.room)]
        if len(flat) == sum(map(len, lines)):
            return self._aligned(flat)
        left = max(_span(row.left) for row in flat)
        pairs = (x for line in lines if line[1:] for x in [_beside(line, self.room)])
        joined = [row for [row, *rest] in pairs if not rest]
        if all(left + _span([row.sign, *row.right]) + 6 <= self.room for row in joined):
            return self._aligned(flat)
        return self._flush(flat)

    def _left_room(self, flat: Sequence[Row]) -> float:
        widest_left = max(_span(row.left) for row in flat)
        widest_right = max(_span([row.sign, *row.right]) for row in flat)
        return min(widest_left, max(self.room - widest_right, self.room / 2))

    def _aligned(self, flat: Sequence[Row]) -> list[list[str]]:
        """The lines of each row: aligned on the signs, or failing that flush left."""
        right = self.room - (left := self._left_room(flat))
        if all(
            max(map(width, row.left), default=0) <= left
            and max(map(width, row.right), default=0) + max(11, width(row.sign))
            <= right
            for row in flat
        ):
            return [_broken(row, left, right) for row in flat]
        return self._flush(flat)

    def _flush(self, flat: Sequence[Row]) -> list[list[str]]:
        flush = [Row([], "", [*row.left, row.sign, *row.right]) for row in flat]
        self.fits &= all(width(p) <= self.room - 11 for row in flush for p in row.right)
        return [_broken(row, 0, self.room) for row in flush]

    def document(self, sections: Sequence[Section]) -> str:
        body = self.source(sections)
        if self.environment in ("aligned", "gathered"):
            body = _environment("equation*", [body])
        return document(body, self.points)


def document(body: str, points: float, *packages: str) -> str:
    """For pdfLaTeX, which shows a glyph that it lacks by its number; or for XeLaTeX or
    LuaLaTeX."""
    lacking = sorted(ord(c) for c in set(body) if not is_set_by_pdflatex(c))
    declared = [rf"\DeclareUnicodeCharacter{{{c:04X}}}{{[U+{c:04X}]}}" for c in lacking]
    return "\n".join(
        [
            r"\documentclass{article}",
            rf"\usepackage{{{','.join(['amsmath', 'amssymb', *packages])}}}",
            *([r"\ifdefined\Umathcode\else", *declared, r"\fi"] if lacking else []),
            rf"\setlength{{\textwidth}}{{{points:g}pt}}",
            rf"\addtolength{{\oddsidemargin}}{{{(ARTICLE - points) / 2:g}pt}}",
            r"\allowdisplaybreaks",
            *([r"\newtheorem{theorem}{Theorem}"] if "amsthm" in packages else []),
            r"\begin{document}",
            body,
            r"\end{document}",
            "",
        ]
    )


def _beside(line: Sequence[Row], room: float) -> Sequence[Row]:
    """A pair of inequalities as one row, if that fits the room."""
    first, *rest = line
    right = list(first.right)
    for row in rest:
        right = enclosed("", right, ",") + enclosed(r"\quad ", row.left, "")
        right += [row.sign, *row.right]
    joined = Row(first.left, first.sign, [" ".join(right)])
    fits = (
        rest
        and first.sign != "="
        and _span([*first.left, first.sign, *joined.right]) <= room
    )
    return [joined] if fits else line


def _environment(name: str, lines: Sequence[str]) -> str:
    return f"\\begin{{{name}}}\n" + " \\\\\n".join(lines) + f"\n\\end{{{name}}}"


def _whole(row: Row) -> str:
    return f"{' '.join(row.left)} &{row.sign} {' '.join(row.right)}"


def _broken(row: Row, left_room: float, right_room: float) -> list[str]:
    lefts = _wrap(row.left, left_room)
    lefts[1:] = [f"{{}} {line}" for line in lefts[1:]]
    sign = width(row.sign)
    rights = _wrap(row.right, right_room - sign, 11 - sign)
    return [
        *(f"{line} &" for line in lefts[:-1]),
        f"{lefts[-1]} &{row.sign} {rights[0]}",
        *(rf"&\quad {line}" for line in rights[1:]),
    ]


def as_points(width: Any) -> float:
    if width is None:
        return ARTICLE
    if isinstance(width, bool) or not isinstance(width, Real):
        raise WrongType(f"width must be a number of points, not {width!r}")
    if not _NARROWEST <= float(width) <= _WIDEST:
        raise InvalidInput(
            f"width must be {_NARROWEST} to {_WIDEST} points, not {width}"
        )
    return float(width)
