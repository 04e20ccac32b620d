"""The phrases that the sections of an .lp file share: names, numbers and sums."""

from math import hypot
from typing import NamedTuple

from bicliques.core.errors import InvalidInput
from bicliques.models.files.lp_tokens import (
    DIGITS,
    OPERATORS,
    PULP_HEADINGS,
    SENSES,
    Tokens,
    heading_of,
    is_run,
)
from bicliques.models.files.record import LARGEST, FileDraft
from bicliques.models.files.writers import Writer, writer_of

_NO_NAME = OPERATORS | DIGITS
_STARTS_A_NUMBER = DIGITS | set("+-iI")
_NAME_LISTS = ("binaries", "integers", "semi-continuous", "semi-integers")


class Sum(NamedTuple):
    columns: list[int]
    values: list[float]
    constant: float


class Cursor:
    """It is `at` a word, in a `section` whose heading had the indent `margin`."""

    def __init__(self, text: str):
        writer = writer_of(text)
        self.tokens = Tokens(text, writer)
        self.words = self.tokens.words
        self.at, self.section, self.margin = 0, "", 0
        self.draft = FileDraft(writer, lambda: self.at, self.tokens.line)

    def peek(self, ahead: int = 0) -> str:
        try:
            return self.words[self.at + ahead]
        except IndexError:
            return ""

    def take(self, *wanted: str) -> bool:
        if is_there := self.words[self.at] in wanted:
            self.at += 1
        return is_there

    def expected(self, what: str) -> InvalidInput:
        if not (word := self.peek().strip()):
            return self.draft.error("it has no line End, so it may have been cut short")
        return self.draft.error(f"{what} was expected, and not {word[:40]!r}")

    def heading(self) -> str | None:
        """The section that begins here, if one does. A variable or a row may have the
        name of one, such as `gen`."""
        word = self.words[self.at]
        if word and self.section == "rows" and self.words[self.at + 1] == ":":
            return None
        if word[:1] != "\n" or (kind := heading_of(word)) is None:
            return None if word else "end"
        name = word.strip()
        if self.peek(1) == ":":  # a label, except in "max: x" and "st: x <= 1"
            is_next = (self.section, kind) in (("", "objective"), ("objective", "rows"))
            return kind if is_next else None
        if kind == "end" and not self.peek(1):
            return kind
        is_indented = indent(word) > self.margin
        if self.section and self.is_surely_a_name(name, kind, is_indented):
            return None
        if name not in self.draft.columns:
            if is_indented and self.section == "objective" and kind != "rows":
                raise self.draft.error(
                    f"{name} may be a variable or a section; write + {name} for a "
                    "variable, or take away the indent for a section"
                )
            return kind
        # Xpress marks every other name that is a heading's.
        if self.draft.writer is Writer.XPRESS and kind == "objective":
            return None
        if self.section in ("bounds", *_NAME_LISTS) and not is_indented:
            raise self.draft.error(f"{name} is the name of a variable and of a section")
        return None if is_indented else kind

    def is_surely_a_name(self, name: str, kind: str, is_indented: bool) -> bool:
        """Of a word that could begin a section of this kind. PuLP has only a few
        headings, and Gurobi indents none."""
        if self.draft.writer is Writer.PULP and name in self.draft.columns:
            return name not in PULP_HEADINGS
        if self.section != "objective" or not is_indented:
            return False
        is_first_term = kind != "rows" and self.peek(1).startswith("-")  # "pwl - x"
        return is_first_term or self.draft.writer is Writer.GUROBI

    def is_name(self) -> bool:
        """Is this word a variable's name, and no label or heading?"""
        word = self.words[self.at]
        if not word or word[0] in _NO_NAME or self.words[self.at + 1] == ":":
            return False
        return word[0] != "\n" or self.heading() is None

    def label(self) -> str:
        if self.peek(1) != ":" or self.words[self.at][0] in OPERATORS:
            return ""
        self.at += 2
        return self.words[self.at - 2].strip()

    def variable(self) -> int:
        name = self.words[self.at].strip()
        if not name or name[0] in _NO_NAME or name.endswith(":"):
            raise self.expected("a variable")
        self.at += 1
        return self.draft.column(name)

    def sense(self) -> str:
        if (sense := SENSES.get(self.words[self.at])) is None:
            raise self.expected("<=, >= or =")
        self.at += 1
        return sense

    def sign(self) -> float:
        sign = 1.0
        while (word := self.words[self.at]) in ("+", "-"):
            sign, self.at = -sign if word == "-" else sign, self.at + 1
        return sign

    def is_number(self) -> bool:
        word = self.words[self.at]
        return word[:1] in DIGITS and (word[0] != "." or word[1:2].isdigit())

    def is_infinity(self) -> bool:
        return self.words[self.at].lower() in ("inf", "infinity")

    def number(self) -> float:
        if "0" <= (word := self.words[self.at])[:1] <= "9":  # the usual case
            self.at += 1
            return float(word)
        sign = self.sign()
        if not (self.is_number() or self.is_infinity()):
            raise self.expected("a number")
        self.at += 1
        return sign * float(self.words[self.at - 1])

    def leading_number(self) -> float | None:
        """The number that is here, if a sense follows it, as in -5 <= x."""
        word = self.words[self.at]
        if word[:1] not in _STARTS_A_NUMBER or is_run(word):
            return None
        start, sign = self.at, self.sign()
        is_infinity = self.is_infinity() and (
            sign < 0 or self.peek() not in self.draft.columns
        )
        if (self.is_number() or is_infinity) and self.peek(1) in SENSES:
            return sign * self.number()
        self.at = start
        return None

    def sum(self) -> Sum:
        """Terms such as 3 x, - y and 7, which may be none. Only the first needs no
        sign."""
        columns: list[int] = []
        values: list[float] = []
        constant, start = 0.0, self.at
        while self.words[self.at] not in SENSES:
            before, value = self.at, self.sign()
            if is_run(self.words[self.at]):
                self._run(value, columns, values)
                continue
            has_sign = self.at > before
            if not has_sign and before > start:
                break
            if has_number := self.is_number() and self.peek(1) != ":":
                value *= self.number()
                self.take("*")
            if self.words[self.at] == "[" and not has_number:
                self.bracket(value)
            elif self.is_name() or (has_sign and not has_number):
                columns.append(self.variable())
                values.append(value)
            elif has_number:
                constant += self.draft.coefficient(value)
            else:
                break
        if self.section != "objective" and _has_one_too_large(values):
            raise self.draft.error(
                "a coefficient is 1e15 or more, which HiGHS refuses", self.at - 1
            )
        return Sum(columns, values, constant)

    def _run(self, sign: float, columns: list[int], values: list[float]) -> None:
        """Add the terms of this word. The `sign` before it applies to the first."""
        words = self.words[self.at].replace("+ ", "+").replace("- ", "-").split()
        try:
            numbers, names = list(map(float, words[::2])), words[1::2]
        except ValueError:  # some term has no coefficient
            numbers, names = _with_ones(words)
        numbers[0] *= sign
        values += numbers
        try:
            columns += list(map(self.draft.columns.__getitem__, names))
        except KeyError:  # some name is new
            columns += map(self.draft.column, names)
        self.at += 1

    def bracket(self, sign: float) -> None:
        """Quadratic terms, as in [ 2 x^2 - x * y ] / 2."""
        self.at += 1
        terms: list[tuple[int, int, float]] = []
        while not self.peek().startswith("]"):
            if self.section != "objective":
                raise self.draft.error("a quadratic constraint cannot be kept")
            if terms and self.peek() not in ("+", "-"):
                raise self.expected("+, - or ]")
            value = self.sign() * (self.number() if self.is_number() else 1)
            i = self.variable()
            if self.take("*"):
                terms.append((i, self.variable(), value))
            elif self.take("^") and self.take("2"):
                terms.append((i, i, value))
            else:
                raise self.expected("a square or a product")
        if terms and self.peek() == "]":
            raise self.draft.unclear(
                "[ ] with no / 2 after it",
                "write / 2, and double the coefficients if they are to count in full",
            )
        self.at += 1
        for i, j, value in terms:
            self.draft.add_square(i, j, sign * value / 2)


def _has_one_too_large(values: list[float]) -> bool:
    """Their length as a vector is at least the largest, and is found far sooner."""
    return hypot(*values) >= LARGEST and max(map(abs, values)) >= LARGEST


def _with_ones(words: list[str]) -> tuple[list[float], list[str]]:
    numbers, names = [], []
    for word in words:
        if word[0] not in "+-":
            names.append(word)
        elif word[1] in DIGITS:
            numbers.append(float(word))
        else:
            numbers.append(1.0 if word[0] == "+" else -1.0)
            names.append(word[1:])
    return numbers, names


def indent(word: str) -> int:
    return len(word) - len(word.lstrip())
