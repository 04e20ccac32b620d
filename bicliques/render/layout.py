"""Breaking mathematics into lines that fit a page."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from more_itertools import chunked, constrained_batches

PAGE = 450  # points, with room to spare for the error of `width`
_LINES_A_BLOCK = 12  # a page can break only between blocks


class Row(NamedTuple):
    """Two sides, each as the pieces between which a line may break."""

    left: Sequence[str]
    sign: str
    right: Sequence[str]


def width(source: str) -> int:
    """About how many points this takes."""
    small = "".join(re.findall(r"[_^]\{([^{}]*)\}", source))
    glyphs = re.sub(r"\\text(?=\{)|[_^{} ]", "", source)
    glyphs = re.sub(r"\\[A-Za-z]+", "m", glyphs.replace(r"\ldots", "mmm"))
    spaced = sum(map(glyphs.count, "+-="))
    return round(5.6 * len(glyphs) + 7 * spaced - 1.6 * len(small))


def _widest(sides: Iterable[Sequence[str]]) -> int:
    return max((sum(map(width, side)) for side in sides), default=0)


def _wrap(pieces: Sequence[str], room: int) -> list[str]:
    lines = constrained_batches(pieces, room, get_len=width, strict=False)
    return [" ".join(line) for line in lines] or [""]


def section(lines: Sequence[Sequence[Row]]) -> list[str]:
    """Blocks aligned on the signs. A line's rows stand side by side if all fit."""
    columns = list(zip(*lines, strict=True))
    needed = sum(
        _widest(row.left for row in rows) + _widest(row.right for row in rows) + 30
        for rows in columns
    )
    if needed <= PAGE + 15:
        found = [
            r", & \quad ".join(
                f"{' '.join(left)} &{sign} {' '.join(right)}"
                for left, sign, right in line
            )
            for line in lines
        ]
    else:
        rows = [row for line in lines for row in line]
        left, right = (_widest(side) for side in list(zip(*rows, strict=True))[::2])
        room = max(PAGE - right, min(left, PAGE // 2))
        found = [
            text for row in rows for text in _broken(row, room, PAGE - min(left, room))
        ]
    return [
        "\\begin{aligned}\n" + " \\\\\n".join(block) + "\n\\end{aligned}"
        for block in chunked(found, _LINES_A_BLOCK if len(found) > 30 else 30)
    ]


def _broken(row: Row, left_room: int, right_room: int) -> list[str]:
    lefts, rights = _wrap(row.left, left_room), _wrap(row.right, right_room)
    lefts[1:] = [f"{{}} {line}" for line in lefts[1:]]
    return [
        *(f"{line} &" for line in lefts[:-1]),
        f"{lefts[-1]} &{row.sign} {rights[0]}",
        *(rf"&\quad {line}" for line in rights[1:]),
    ]


def lines_of(pieces: Sequence[str]) -> list[str]:
    """Items with space between them, on as few centred lines as they need."""
    spaced = constrained_batches(
        pieces, PAGE, get_len=lambda p: width(p) + 15, strict=False
    )
    return [r", \quad ".join(line) for line in spaced]


def math(blocks: Sequence[str]) -> str:
    """Source for math mode."""
    if len(blocks) == 1:
        return blocks[0]
    return "\\begin{gathered}\n" + " \\\\\n".join(blocks) + "\n\\end{gathered}"


def document(blocks: Sequence[str]) -> str:
    """A whole document, which needs only pdfLaTeX, amsmath and amssymb."""
    body = " \\\\\n".join(blocks)
    unknown = sorted(c for c in set(body) if not _is_set_by_pdflatex(c))
    return "\n".join(
        [
            r"\documentclass{article}",
            r"\usepackage{amsmath,amssymb}",
            *(
                rf"\DeclareUnicodeCharacter{{{ord(c):04X}}}{{[U+{ord(c):04X}]}}"
                for c in unknown
            ),
            r"\setlength{\textwidth}{18cm}",
            r"\setlength{\oddsidemargin}{-1cm}",
            r"\allowdisplaybreaks",
            r"\begin{document}",
            r"\begin{gather*}",
            body,
            r"\end{gather*}",
            r"\end{document}",
            "",
        ]
    )


def _is_set_by_pdflatex(character: str) -> bool:
    """ASCII, or a Latin-1 letter with an accent."""
    plain = unicodedata.normalize("NFD", character)[0]
    return character <= "\xff" and plain.isascii()
