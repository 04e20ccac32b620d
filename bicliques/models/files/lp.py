"""The sets and indicators of an .lp file."""

import re
from collections.abc import Iterator
from itertools import count

from bicliques.core import highs
from bicliques.core.errors import InvalidInput
from bicliques.models.files.found import (
    NamedIndicator,
    NamedSet,
    Split,
    indicator,
    level_of,
)

_COMMENT = re.compile(r"\\\*(?s:.*?)\*\\(?=[ \t]*$)|\\.*", re.M)
_SECTIONS = {
    "sets": r"sos[12]?",
    "rows": r"subject\s+to|such\s+that|s\.?t\.?",
    "more rows": r"lazy\s+constraints",
    "other": r"bounds?|bin(ary|aries)?|gen(erals?)?|int(egers?)?|semi(s|-continuous)?",
    "unknown": r"gen(eral)?\s*cons(tr(aint)?s?)?|pwl(obj)?|user\s+cuts|scenario.*"
    r"|(min|max)\w*\s+multi-objectives?|partial\s+integers?|semi[- ]?integers?",
    "end": r"end",
}
_HEADING = re.compile(
    rf"\n[ \t]*(?i:({'|'.join(_SECTIONS.values())})[ \t]*:?[ \t]*$"
    r"|(sos)[ \t]+(?=(?:[^\s:]+[ \t]*:[ \t]*)?s\d[ \t]*::))",
    re.M,
)
_NAME = r"[^\s:<>=+\-*^]+"
_NUMBER = r"[+-]?\s*(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_BRACKETED = re.compile(
    r"(?<![^\s+\-*:>])[A-Za-z_][^\s:<>=+\-*^\[\]]*(\[[^\s\]]*\][^\s:<>=+\-*^\[\]]*)+"
)
_OPERATORS = str.maketrans("+-*^:<>=", " " * 8)
_NO_SECTION = ("inf", "infinity", "free", "nan")
_SET = re.compile(r"(?<!\S)(?:([^\s:]+)[ \t]*:\s*)??(s\d+)\s*::", re.I)
_MEMBER = re.compile(rf"({_NAME})\s*:\s*({_NUMBER})")
_INDICATOR = re.compile(
    rf"(?<!\S)(?:([^\s:]+)\s*:\s*)?({_NAME})\s*=\s*({_NUMBER})\s*->"
)
_IN_A_ROW = re.compile(
    r"->|<-(?![\s\d.]|[iI][nN][fF])|=(?<![<>]=)\s*[sS][12]\s*$|::", re.M
)


def split(text: str) -> Split:
    text, names = _with_stand_ins("\n" + _COMMENT.sub(" ", text))
    kept, sets, indicators = list[str](), list[NamedSet](), list[NamedIndicator]()
    numbers = (f"indicator{i}" for i in count(1) if f"indicator{i}" not in text)

    def note(found: re.Match[str]) -> str:
        indicators.append(
            indicator(row := found[1] or next(numbers), found[2], found[3])
        )
        return f"{row}: "

    for kind, heading, body in _sections(text):
        if kind == "sets":
            sets += _sets(body, len(sets))
            continue
        if kind in ("first", "rows", "more rows"):
            body = _INDICATOR.sub(note, body) if "->" in body else body
        if strange := _IN_A_ROW.search(body):
            line = body[: strange.end()].rpartition("\n")[2].strip()
            raise InvalidInput(f"this kind of constraint cannot be read: {line[-60:]}")
        if kind == "more rows" and len(kept) > 2:
            raise InvalidInput(f"{heading} must come straight after the constraints")
        kept.append(body if kind == "more rows" else f"{heading}\n{body}")
    return Split("\n".join([*kept, "end\n"]), sets, indicators, names)


def _sections(text: str) -> Iterator[tuple[str, str, str]]:
    """The kind, the heading and the body of each, up to the end."""
    kind, heading, start = "first", "", 0
    for found in _HEADING.finditer(text):
        yield kind, heading, text[start : found.start()]
        heading, start = found[0].strip().removesuffix(":").strip(), found.end()
        kind = next(k for k, x in _SECTIONS.items() if re.fullmatch(x, heading, re.I))
        if kind == "unknown":
            raise InvalidInput(f"its section {heading!r} cannot be kept")
        if kind == "end":
            if text[start:].strip("\x1a \t\n"):
                raise InvalidInput("it goes on after End")
            return
    raise InvalidInput("it has no line End, so it may have been cut short")


def _sets(body: str, before: int) -> Iterator[NamedSet]:
    first, *parts = _SET.split(body)
    if first.strip():
        raise InvalidInput(
            f"its SOS section has {first.strip()[:40]!r} for a set's head"
        )
    for i, (name, kind, listed) in enumerate(zip(*[iter(parts)] * 3, strict=True), 1):
        name = name or f"set {before + i}"
        pieces = _MEMBER.split(listed)
        if stray := "".join(pieces[::3]).strip():
            raise InvalidInput(f"the set {name} has {stray[:40]!r} for a name:weight")
        weights = [float(x.replace(" ", "")) for x in pieces[2::3]]
        yield NamedSet(name, level_of(kind, name), pieces[1::3], weights)


def _with_stand_ins(text: str) -> tuple[str, dict[str, str]]:
    """For names that HiGHS would misread: x[1], which Gurobi writes, as a quadratic
    term; and gen or bin as the start of a section."""
    stem = next(x for i in count() if (x := f"name{i}_") not in text)
    stand_ins: dict[str, str] = {}

    def stand_in(found: re.Match[str]) -> str:
        return stand_ins.setdefault(found[0], f"{stem}{len(stand_ins)}")

    if "[" in text:
        text = _BRACKETED.sub(stand_in, text)
    for word in sorted(filter(_is_keyword, set(text.translate(_OPERATORS).split()))):
        name = re.escape(word)
        uses = re.compile(rf"{name}(?<![^\s+\-*:<>=]{name})(?!{_NAME}|-[cC]ontinuous)")
        if _is_variable(word, list(uses.finditer(text))):
            apart = re.sub(rf"(?<=[\s+\-:])([\d.]+)(?={name})", r"\1 ", text)  # 2gen
            text = uses.sub(stand_in, apart)
    return text, {new: old for old, new in stand_ins.items()}


def _is_keyword(word: str) -> bool:
    known = highs.is_keyword(word) or _HEADING.match(f"\n{word}")
    return bool(known) and word.lower() not in _NO_SECTION


def _is_variable(word: str, uses: list[re.Match[str]]) -> bool:
    """It is if it stands in a term or a bound. Then it must head no section."""
    before, after = [], []
    for use in uses:
        text, (start, end) = use.string, use.span()
        before.append(text[text.rfind("\n", 0, start) + 1 : start])
        after.append(text[end : end + 80].lstrip(" \t")[:1])
    in_terms = any(re.search(r"[+\-:\d.][ \t]*$", x[-80:]) for x in before)
    if not in_terms and not set(after) & set("<>=+"):
        return False
    last = uses[0].string.rstrip().rpartition("\n")[2]
    margin = len(last) - len(last.lstrip())  # of End, and so of the headings
    if any(not x.strip() and len(x) <= margin for x in before):
        raise InvalidInput(f"{word} is the name of a variable and of a section")
    return True
