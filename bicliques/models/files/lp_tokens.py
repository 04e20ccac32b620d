"""The tokens of an .lp file. All but comments and blanks is in one."""

import re
from functools import cached_property

from bicliques.core.formats import HEADINGS
from bicliques.models.files.writers import Writer

PULP_HEADINGS = ("Bounds", "Generals", "Binaries", "SOS", "End")  # after its rows
NUMBER = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?+[0-9]++)?+"
OPERATORS = frozenset("+-*^:<>=[]")
DIGITS = frozenset("0123456789.")
SENSES = {
    "<": "<=",
    "<=": "<=",
    "=<": "<=",
    ">": ">=",
    ">=": ">=",
    "=>": ">=",
    "=": "=",
    "==": "=",
}

_LETTER = r"[^\s+\-*^:<>=\[\]]"
_INDEX = (
    r"\[[^\s\[\]]*\]"  # as in Gurobi's x[1,a-b]; a bare bracket is a quadratic term's
)
_NAME = rf"{_LETTER}++(?:{_INDEX}{_LETTER}*+)*+"
# Gurobi puts blanks around every operator, and lets a name contain one.
_GUROBI_NAME = rf"{_LETTER}(?:{_INDEX}|[^\s:])*+"

# A word that begins a line is no heading if it goes on as a term or a bound does.
_HEADING = (
    rf"(?=[A-Za-z])(?i:{'|'.join(HEADINGS.values())})(?![^\s:])"
    r"(?![ \t]*+(?:[<>=+*^]|(?i:free)\b))(?:[ \t]*+:(?=[ \t]*\n))?"
)
_LABEL = r"[^\s:]++(?=[ \t]*+:(?!:))"
_OPERATOR = r"<->|->|[<>=]=|=[<>]|::|\]\s*+/\s*+2(?:\.0*)?(?![0-9.])"
# Nearly all of a large file is terms such as + 3 x - y. A run of them is one word,
# which is several times as fast. A number alone at the end of a row is never in a run.
_IN_A_RUN = rf"(?![0-9.]|(?i:inf|nan)|__pwl){_NAME}"
_USUAL = r"[a-hj-mo-zA-HJ-MO-Z][A-Za-z0-9_(),]*+"  # such a name, found sooner
_TERM = rf"[+-] ?+(?:{NUMBER} ++)?+(?:{_USUAL}|{_IN_A_RUN})(?=\s)"
_RUN = rf"(?<!<){_TERM}(?:\s++{_TERM})+(?![ \t]*+[:*^])"
_COMMENT = re.compile(r"\\.*")
# To most readers \* begins a comment of one line. It is more only if a later line
# ends it with a *\ that could mean nothing else.
_BLOCK = re.compile(r"\\\*[^\\\n]*+\n[^\\]*+(?<=\*)\\[ \t]*$", re.M)
_LAZINESS = re.compile(r"(?<=[ \t:])Lazy=-?\d(?=[ \t]*:)|(?<=:)[ \t]*Lazy=-?\d(?=\s)")


class Tokens:
    """`words` ends with an empty one. A word that begins a line keeps the line break
    and its indent if it is a label, or might be a heading."""

    def __init__(self, text: str, writer: Writer):
        text = _BLOCK.sub(lambda found: "\n" * found[0].count("\n"), text)
        text = _COMMENT.sub("", text) if "\\" in text else text
        self.text = "\n" + (_LAZINESS.sub("", text) if "Lazy=" in text else text) + "\n"
        name = _GUROBI_NAME if writer is Writer.GUROBI else _NAME
        self.pattern = re.compile(
            rf"\n[ \t]*+(?:{_HEADING}|{_LABEL})|{_RUN}|{NUMBER}|{name}|{_OPERATOR}|\S"
        )
        self.words: list[str] = [*self.pattern.findall(self.text), ""]

    @cached_property
    def ends(self) -> list[int]:
        """Where each word ends in the text. Few files need this."""
        return [
            *(x.end() for x in self.pattern.finditer(self.text)),
            len(self.text) - 1,
        ]

    def line(self, place: int) -> int:
        return self.text.count("\n", 0, self.ends[min(place, len(self.words) - 1)])

    def between(self, first: int, last: int) -> str:
        """The text after one word, and up to the end of another."""
        return self.text[self.ends[first] : self.ends[last]]


def is_run(word: str) -> bool:
    return len(word) > 2 and word[0] in "+-"


def heading_of(word: str) -> str | None:
    """The section that a word begins, if it is a heading."""
    plain = word.strip().removesuffix(":").strip() + "\n"
    if not _ANY_HEADING.fullmatch(plain):
        return None
    return next(
        x for x in HEADINGS if re.fullmatch(f"(?:{HEADINGS[x]})\n", plain, re.I)
    )


_ANY_HEADING = re.compile(f"(?:{'|'.join(HEADINGS.values())})\n", re.I)
