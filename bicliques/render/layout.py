"""Breaking mathematics into lines of a given width."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from more_itertools import chunked, constrained_batches

from bicliques.render.measure import width
from bicliques.render.text import is_set_by_pdflatex

ARTICLE = 345  # points
_LINES_A_BLOCK = 12  # a page can break only between blocks
_NUMBER = 38  # points that an equation's number takes
_ALIGNED = ("align", "align*", "flalign", "flalign*", "aligned")
_GATHERED = ("gather", "gather*", "gathered")
ENVIRONMENTS = (*_ALIGNED, *_GATHERED, "equation", "equation*", "displaymath")


class Row(NamedTuple):
    """Two sides, each as the pieces between which a line may break."""

    left: Sequence[str]
    sign: str
    right: Sequence[str]


class Aligned(NamedTuple):
    """Lines whose signs stand one above the other. A line's rows stand side by side
    if all of them fit."""

    lines: Sequence[Sequence[Row]]


class Centred(NamedTuple):
    """Pieces that flow from line to line."""

    pieces: Sequence[str]


class Table(NamedTuple):
    """Headings, and then rows. A wide one is split, and its first column repeated."""

    cells: Sequence[Sequence[str]]


Section: TypeAlias = Aligned | Centred | Table


def rows(*each: Row) -> Aligned:
    return Aligned([[row] for row in each])


def commas(items: Sequence[str]) -> list[str]:
    return [f"{item}," for item in items[:-1]] + list(items[-1:])


def enclosed(before: str, pieces: Sequence[str], after: str) -> list[str]:
    """The pieces between brackets, which no line break parts from them."""
    found = list(pieces) or [""]
    found[0] = before + found[0]
    found[-1] += after
    return found


def spaced(items: Sequence[str]) -> Centred:
    """Short statements, with space between them."""
    return Centred([rf"{item}, \quad" for item in items[:-1]] + list(items[-1:]))


def words(sentence: str) -> list[str]:
    """Plain words as pieces."""
    return [rf"\text{{ {word}}}" for word in sentence.split()]


def _span(pieces: Iterable[str]) -> float:
    return sum(map(width, pieces))


def _wrap(pieces: Sequence[str], room: float, indent: float = 0) -> list[str]:
    lines: list[list[str]] = [[]]
    left = room
    for piece in pieces:
        if width(piece) > left and lines[-1]:
            lines.append([])
            left = room - indent
        lines[-1].append(piece)
        left -= width(piece)
    return [" ".join(line).removesuffix(r" \quad") for line in lines]


class Page:
    """Sets sections in a width. `fits` turns false if a piece is too wide for it."""

    def __init__(self, points: float, environment: str | None):
        numbered = environment in ("align", "flalign", "gather", "equation")
        self.room = points - 4 - _NUMBER * numbered
        self.points, self.environment, self.fits = points, environment, True

    def source(self, sections: Sequence[Section]) -> str:
        if self.environment in _ALIGNED:
            return self._inside(self._one_alignment(sections))
        blocks = [block for section in sections for block in self._blocks(section)]
        if self.environment in _GATHERED:
            return self._inside(blocks)
        math = blocks[0] if len(blocks) == 1 else _environment("gathered", blocks)
        return self._inside([math]) if self.environment else math

    def _inside(self, lines: Sequence[str]) -> str:
        return _environment(str(self.environment), lines)

    def _blocks(self, section: Section) -> list[str]:
        if isinstance(section, Table):
            return self._tables(section)
        if isinstance(section, Centred):
            self.fits &= max(map(width, section.pieces), default=0) <= self.room
            return list(filter(None, _wrap(section.pieces, self.room)))
        columns = list(zip(*section.lines, strict=True))
        needed = sum(
            max(_span(row.left) for row in column)
            + max(_span([row.sign, *row.right]) for row in column)
            for column in columns
        )
        if needed + 25 * (len(columns) - 1) <= self.room:
            found = [r", & \quad ".join(map(_whole, line)) for line in section.lines]
        else:
            flat = [row for line in section.lines for row in line]
            found = [text for broken in self._aligned(flat) for text in broken]
        size = _LINES_A_BLOCK if len(found) > 30 else 30
        return [_environment("aligned", block) for block in chunked(found, size)]

    def _tables(self, table: Table) -> list[str]:
        first, *spans = (
            max(map(width, x)) + 10 for x in zip(*table.cells, strict=True)
        )
        self.fits &= first + max(spans) <= self.room
        groups = constrained_batches(
            range(1, len(spans) + 1),
            max(1, int(self.room - first)),
            get_len=lambda j: int(spans[j - 1]) + 1,
            strict=False,
        )
        found = []
        for group in groups:
            head, *body = (
                " & ".join(row[j] for j in (0, *group)) for row in table.cells
            )
            lines = " \\\\\n".join(
                [head, *(r"\hline " * (not i) + x for i, x in enumerate(body))]
            )
            found.append(
                f"\\begin{{array}}{{l{'r' * len(group)}}}\n{lines}\n\\end{{array}}"
            )
        return found

    def _one_alignment(self, sections: Sequence[Section]) -> list[str]:
        """One number for each row, on its last line."""
        if isinstance(table := sections[0], Table):  # which always stands alone
            return [f"& {one}" for one in self._tables(table)]
        flat: list[Row] = []
        for section in sections:
            if isinstance(section, Aligned):
                flat += [row for line in section.lines for row in line]
            elif isinstance(section, Centred) and section.pieces:
                flat.append(Row([], "", section.pieces))
        tag = r" \notag" * (self.environment in ("align", "flalign"))
        return [
            text + tag * (i < len(broken))
            for broken in self._aligned(flat)
            for i, text in enumerate(broken, 1)
        ]

    def _aligned(self, flat: Sequence[Row]) -> list[list[str]]:
        """The lines of each row: aligned on the signs, or failing that flush left."""
        widest_left = max(_span(row.left) for row in flat)
        widest_right = max(_span([row.sign, *row.right]) for row in flat)
        left = min(widest_left, max(self.room - widest_right, self.room / 2))
        right = self.room - left
        if all(
            max(map(width, row.left), default=0) <= left
            and max(map(width, row.right), default=0) + max(11, width(row.sign))
            <= right
            for row in flat
        ):
            return [_broken(row, left, right) for row in flat]
        flush = [Row([], "", [*row.left, row.sign, *row.right]) for row in flat]
        self.fits &= all(width(p) + 11 <= self.room for row in flush for p in row.right)
        return [_broken(row, 0, self.room) for row in flush]

    def document(self, sections: Sequence[Section]) -> str:
        """For pdfLaTeX, which shows a glyph that it lacks by its number; or for XeLaTeX
        or LuaLaTeX."""
        body = self.source(sections)
        if self.environment in ("aligned", "gathered"):
            body = _environment("equation*", [body])
        lacking = sorted(ord(c) for c in set(body) if not is_set_by_pdflatex(c))
        declared = [
            rf"\DeclareUnicodeCharacter{{{c:04X}}}{{[U+{c:04X}]}}" for c in lacking
        ]
        return "\n".join(
            [
                r"\documentclass{article}",
                r"\usepackage{amsmath,amssymb}",
                *([r"\ifdefined\Umathcode\else", *declared, r"\fi"] if lacking else []),
                rf"\setlength{{\textwidth}}{{{self.points:g}pt}}",
                rf"\addtolength{{\oddsidemargin}}{{{(ARTICLE - self.points) / 2:g}pt}}",
                r"\allowdisplaybreaks",
                r"\begin{document}",
                body,
                r"\end{document}",
                "",
            ]
        )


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
