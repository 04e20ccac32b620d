"""Any string as LaTeX that sets it as it is, and runs none of it."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import groupby

from more_itertools import constrained_batches

from bicliques.render.measure import width

# These are set in math mode, since MathJax knows no command inside \text.
_SIGNS = {
    **{c: "\\" + c for c in "#$%&_{}"},
    **{c: c for c in "<>|"},
    **{"\\": r"\backslash", "~": r"\sim", "^": r"\hat{\ }"},
}
# A notebook has the browser's fonts, and none of LaTeX's ways to build a letter.
FOR_A_NOTEBOOK = ContextVar("for_a_notebook", default=False)
_LOWER = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi "
    "rho varsigma sigma tau upsilon varphi chi psi omega"
)
_UPPER = (
    "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P Sigma Sigma T Upsilon Phi X "
    "Psi Omega"
)
_GREEK = {
    chr(first + i): name if len(name) == 1 else "\\" + name
    for first, names in ((0x3B1, _LOWER), (0x391, _UPPER))
    for i, name in enumerate(names.split())
} | {"\u00b5": r"\mu", "\u03d5": r"\phi", "\u03f5": r"\epsilon", "\u03d1": r"\vartheta"}
_GREEK_NAME = re.compile(
    r"\\?(alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi"
    r"|rho|sigma|tau|upsilon|phi|chi|psi|omega|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma"
    r"|Phi|Psi|Omega)"
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327"
        "\u0331\u0326",
        [*"`'^~=u.\"rHvdcb", "textcommabelow"],
        strict=True,
    )
)
_MATH_ACCENTS = {"\u0301": r"\acute", "\u0308": r"\ddot", "\u0300": r"\grave"}
# LaTeX's default encoding has no glyph for these, or no name.
_ONLY_IN_T1 = "ĄąĘęĮįŲųǪǫÐðÞþĐđŊŋ«»"
_BY_HAND = {
    "ħ": r"$\hbar$",
    "Ħ": r"\rlap{\raisebox{.6ex}{--}}H",
    "ŧ": r"\rlap{-}t",
    "Ŧ": r"\rlap{--}T",
    "ŀ": r"l\textperiodcentered{}",
    "Ŀ": r"L\textperiodcentered{}",
    "ŉ": "'n",
    "ĸ": r"$\kappa$",
    "ſ": "s",  # noqa: RUF001
    "\u031b": r"\kern-.1em'",  # the horn and the hook of Vietnamese
    "\u0309": r"\llap{\raisebox{.5ex}{'}\kern.1em}",
}


@contextmanager
def in_a_notebook() -> Iterator[None]:
    token = FOR_A_NOTEBOOK.set(True)
    try:
        yield
    finally:
        FOR_A_NOTEBOOK.reset(token)


def text(label: str, room: float = float("inf")) -> str:
    """For math mode. A label wider than `room` is stacked in several lines."""
    whole = _line(label := unicodedata.normalize("NFC", label))
    if width(whole) <= room:
        return whole
    lines = constrained_batches(
        label, int(room), get_len=lambda c: int(width(_line(c)) + 1), strict=False
    )
    return r"\substack{" + r" \\ ".join(_line("".join(x)) for x in lines) + "}"


def _line(label: str) -> str:
    runs = groupby(label, lambda c: _in_math(c) is not None)
    parts = [
        "".join(f"{{{_in_math(c)}}}" for c in run)
        if is_math
        else rf"\text{{{''.join(map(_latin, run))}}}"
        for is_math, run in runs
    ]
    return "".join(parts) or r"\text{}"


def _in_math(character: str) -> str | None:
    if character in _SIGNS:
        return _SIGNS[character]
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base not in _GREEK or not all(mark in _MATH_ACCENTS for mark in marks):
        return None
    found = _GREEK[base]
    for mark in marks:
        found = f"{_MATH_ACCENTS[mark]}{{{found}}}"
    return found


def _latin(character: str) -> str:
    if not character.isprintable():
        return f"[U+{ord(character):04X}]"
    if FOR_A_NOTEBOOK.get():
        return character
    if character in _ONLY_IN_T1:
        return rf"{{\fontencoding{{T1}}\selectfont {character}}}"
    base, *marks = list(unicodedata.normalize("NFD", character))
    known = all(mark in _ACCENTS or mark in _BY_HAND for mark in marks)
    if character <= "\u017f" or not (base.isascii() and known):
        return _BY_HAND.get(character, character)
    for mark in marks:
        base = (
            base + _BY_HAND[mark]
            if mark in _BY_HAND
            else rf"\{_ACCENTS[mark]}{{{base}}}"
        )
    return base


def is_set_by_pdflatex(character: str) -> bool:
    """Of what `text` leaves in the source."""
    return character <= "\u017f" or character in _ONLY_IN_T1


_ACCENT = (
    r"\\(hat|bar|tilde|dot|vec|check|overline|underline|math(bf|rm|it|cal|bb|sf)|text)"
)
_OTHER = r"\\(ell|prime|min|max|var(epsilon|theta|pi|rho|sigma|phi))"
_COMMAND = rf"(?=\\){_GREEK_NAME.pattern}|{_OTHER}"
_WORD = rf"(?:[A-Za-z0-9]|(?:{_COMMAND})(?![a-zA-Z]))++"
_BASE = rf"(?:{_WORD}|{_ACCENT}\{{{_WORD}\}})"
_SCRIPT = rf"(?:{_BASE}|\*|\{{(?:{_BASE}|[-+*,() ])++\}})"
_SYMBOL = re.compile(
    rf"(?![0-9]){_BASE}(?:'*(?:_{_SCRIPT})?|(?:_{_WORD})+"
    rf"|\^{_SCRIPT}(?:_{_SCRIPT})?|_{_SCRIPT}(?:\^{_SCRIPT}|'+))"
)


def is_mathematical(symbol: str) -> bool:
    """Is a symbol's name one word, with scripts and accents that LaTeX can set?"""
    return bool(_SYMBOL.fullmatch(symbol))


def name(symbol: str) -> str:
    """A Latin or Greek letter as such, and any other name as text."""
    if greek := _GREEK_NAME.fullmatch(symbol):
        return "\\" + greek[1]
    return symbol if re.fullmatch("[A-Za-z]", symbol) else text(symbol)
