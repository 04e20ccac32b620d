"""The sections of an .mps file, and the words on their lines."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bicliques.core.errors import InvalidInput
from bicliques.linear.arrays import Ints

_PLAIN = (
    "ROWS|USERCUTS|DELAYEDROWS|MODELCUTS|COLUMNS|RHS|RANGES|BOUNDS|SOS|SETS|QUADOBJ"
    "|QMATRIX|INDICATORS|PWLNAM|PWLCON|PWLOBJ|GENCONS|ENDATA"
)
# Data may begin in the first column too, so a heading is alone on its line, or else
# has just the words that belong to it. An unknown word there is a section as well.
_HEADING = re.compile(
    rf"\n(?=\S)(?:({_PLAIN})"
    r"|(OBJSENSE|OBJNAME|LAZYCONS|QSECTION|QCMATRIX|REFROW)[ \t]+(\S+)"
    r"|(?!M(?:IN|AX)|S[0-9])([A-Z]+))[ \t]*+(?=\n)",
    re.I,
)
_COMMENT = re.compile(r"\n\*.*")
_NAME = re.compile(r"\n[ \t]*+NAME(?!\S).*", re.I)
_ROWS = re.compile(r"\n([ \t]*+)ROWS[ \t]*+\n", re.I)
_INDENTED = re.compile(rf"\n[ \t]++(?=(?:{_PLAIN}|OBJSENSE)[ \t]*+\n)", re.I)


class Section(NamedTuple):
    """The `body` begins on the heading's `line`, with whatever followed the keyword."""

    keyword: str
    line: int
    body: str

    def lines(self) -> Iterator[tuple[int, list[str]]]:
        """The number and the words of each that has any."""
        each = enumerate(map(str.split, self.body.split("\n")), self.line)
        return ((number, words) for number, words in each if words)

    def may_have_comments(self) -> bool:
        """At the ends of lines. Most files have none, and are read far faster."""
        return any(start in self.body for start in (" $", " *", "\t$", "\t*"))


def sections(text: str) -> Iterator[Section]:
    text = _COMMENT.sub("\n", f"\n{text}\n")
    if rows := _ROWS.search(text):
        if rows[1]:  # then all the headings may be indented
            text = _INDENTED.sub("\n", text)
        if name := _NAME.search(text, 0, rows.start()):  # PuLP puts it after OBJSENSE
            text = text[: name.start() + 1] + text[name.end() :]
    else:
        text = _NAME.sub("\n", text, count=1)
    keyword, rest, line, start = "NAME", "", 0, 0
    for found in _HEADING.finditer(text, start):
        if keyword == "OBJNAME" and not (rest + text[start : found.start()]).strip():
            continue  # this word is the objective's name
        body = text[start : found.start()]
        yield Section(keyword, line, rest + body)
        line += body.count("\n") + 1
        keyword = (found[1] or found[2] or found[4]).upper()
        rest, start = found[3] or "", found.end()
        if keyword == "ENDATA":
            if text[start:].strip():
                raise InvalidInput(f"line {line}: it goes on after ENDATA")
            return
    last = text.count("\n") - 1
    raise InvalidInput(
        f"line {last}: it has no line ENDATA, so it may have been cut short"
    )


class WordTable(NamedTuple):
    """A long section's words, end to end. Each line that has any has a place where they
    start, a count of them, and a number in the file."""

    words: NDArray[Any]
    starts: Ints
    counts: Ints
    numbers: Ints

    @staticmethod
    def of(section: Section) -> "WordTable":
        listed = (section.body.replace("\n", " \0 ") + " \0").split()
        words = np.fromiter(listed, object, len(listed))
        stops = np.flatnonzero(words == np.array("\0", object))
        starts = np.append(0, stops[:-1] + 1)
        used = np.flatnonzero(stops > starts)
        return WordTable(
            words, starts[used], (stops - starts)[used], section.line + used
        )

    def line(self, i: int) -> list[str]:
        return list(self.words[self.starts[i] : self.starts[i] + self.counts[i]])

    def keeping(self, lines: Ints) -> "WordTable":
        return WordTable(
            self.words, self.starts[lines], self.counts[lines], self.numbers[lines]
        )


def number(word: str) -> float | None:
    """Python reads nan and 1_0 too, and not Fortran's 1D3."""
    try:
        value = float(word)
    except ValueError:
        is_fortran = "d" in word.lower()
        return number(word.lower().replace("d", "e")) if is_fortran else None
    return value if value == value and "_" not in word else None
