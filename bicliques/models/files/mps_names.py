"""What each section of an .mps file needs: its lines, and the names met so far."""

from collections.abc import Iterator
from typing import NamedTuple

from bicliques.core.errors import InvalidInput
from bicliques.models.files.mps_lines import Section, number
from bicliques.models.files.record import FileDraft
from bicliques.models.files.writers import Writer

OBJECTIVE = -1  # in place of a row's number


class OpenCurve(NamedTuple):
    """One whose points are still to come."""

    name: str
    x: int
    y: int | None
    points: list[tuple[float, float]]
    slopes: tuple[float, float] | None
    line: int


class Reader:
    """It is `at` a line."""

    def __init__(self, writer: Writer):
        self.at = 1
        self.draft = FileDraft(writer, lambda: self.at, lambda line: max(1, line))
        self.rows: dict[str, int] = {}
        self.curves: list[OpenCurve] = []

    def each(self, section: Section) -> Iterator[list[str]]:
        has_comments = section.may_have_comments()
        for self.at, words in section.lines():
            yield self.uncommented(words, 2) if has_comments else words

    def uncommented(self, words: list[str], first: int = 1) -> list[str]:
        """A later word that begins with $ or *, and is no name, starts a comment."""
        for i in range(first, len(words)):
            word = words[i]
            if (
                word[0] in "$*"
                and word not in self.rows
                and word not in self.draft.columns
            ):
                return words[:i]
        return words

    def malformed(self, words: list[str], form: str) -> InvalidInput:
        return self.draft.error(f"{' '.join(words)[:60]!r} should be {form}")

    def row(self, name: str) -> int:
        if name not in self.rows:
            raise self.draft.error(f"{name[:60]} is no row of the model")
        return self.rows[name]

    def column(self, name: str) -> int:
        if name not in self.draft.columns:
            raise self.draft.error(f"{name[:60]} is no variable of the model")
        return self.draft.columns[name]

    def number(self, word: str) -> float:
        if (value := number(word)) is None:
            raise self.draft.error(f"a number was expected, and not {word[:40]!r}")
        return value

    def finite(self, word: str) -> float:
        return self.draft.coefficient(self.number(word))
