"""How wide LaTeX sets a formula, in points, erring a little on the wide side.

The figures are those of Computer Modern at 10 points.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S| ", re.S)
_SCRIPT = 0.83  # a script's share of the size around it
_BINARY, _RELATION = 4.5, 5.6  # the space around each, outside scripts
_SPACED = {
    **dict.fromkeys(["+", "-", r"\times", r"\cup", r"\vee", r"\setminus"], _BINARY),
    **dict.fromkeys(["=", ":", "<", ">", r"\leq", r"\geq", r"\neq"], _RELATION),
    **dict.fromkeys([r"\in", r"\notin", r"\ni", r"\subseteq"], _RELATION),
    **dict.fromkeys([r"\equiv", r"\mapsto"], _RELATION),
    **{r"\cdot": _BINARY, ",": 1.7, r"\ldots": 3.4, r"\cdots": 3.4, r"\sum": 3.4},
}
_MATH = {
    **dict.fromkeys(_SPACED, 7.8),
    **dict.fromkeys([*"0123456789/", r"\{", r"\}", r"\emptyset"], 5.0),
    **dict.fromkeys([*",.:|", r"\cdot"], 2.8),
    **dict.fromkeys([*"()[]il'", "\\ ", r"\,"], 3.9),
    **dict.fromkeys("abcdefghjknopqrstuvxyz", 5.9),
    **dict.fromkeys([r"\lambda", r"\gamma", r"\delta", r"\zeta", r"\forall"], 5.9),
    **dict.fromkeys([*"MW", r"\quad", r"\sqrt"], 10.9),
    **dict.fromkeys([r"\left", r"\right"], 5.5),
    **{r"\ldots": 11.7, r"\cdots": 11.7, r"\sum": 14.5, r"\bigcup": 14.5, " ": 0},
    **{r"\pmod": 42, r"\bmod": 25, r"\qquad": 20, r"\mapsto": 10, r"\not": 0},
    **{r"\Longleftrightarrow": 25, r"\lvert": 2.8, r"\rvert": 2.8, r"\%": 8.4},
    **dict.fromkeys([r"\lceil", r"\rceil", r"\lfloor", r"\rfloor"], 4.5),
}
_TEXT = {
    **dict.fromkeys(" fijlrst.,:;'!()[]-", 4.0),
    **dict.fromkeys("0123456789abcegoz", 5.0),
    **dict.fromkeys([*"dhknpquvxy", r"\_"], 5.6),
    **dict.fromkeys("ABCDEFGHIJKLNOPQRSTUVXYZw", 7.9),
}
_WORDS = (r"\text", r"\operatorname")
_FONTS = (r"\mathcal", r"\mathbb", r"\mathbf", r"\mathrm", r"\boldsymbol")


@lru_cache(maxsize=2**16)
def width(source: str) -> float:
    if source.startswith(r"\begin{cases}"):
        cells = (
            line.removesuffix(r" \\").split(" & ") for line in source.split("\n")[1:-1]
        )
        return 22 + sum(max(map(width, column)) for column in zip(*cells, strict=True))
    return _group(iter(_TOKEN.findall(source)), False)


def _group(tokens: Iterator[str], small: bool) -> float:
    """Up to the closing brace. `small` is true within a script."""
    total = script = 0.0
    for token in tokens:
        if token == "}":
            break
        if token in "_^":  # the two stand one above the other, and below a big sign
            taken = _SCRIPT * _atom(next(tokens, ""), tokens, True) + 0.5
            total += max(0, taken - script)
            script = max(script, taken)
        elif token != " ":
            total += _atom(token, tokens, small)
            script = 14.5 if token == r"\sum" else 0
    return total


def _atom(token: str, tokens: Iterator[str], small: bool) -> float:
    if token == "{":
        return _group(tokens, small)
    if token == r"\textbf":
        next(tokens)
        return 1.2 * _text(tokens)
    if token in _WORDS:
        next(tokens)
        return _text(tokens) + (3.4 if token != r"\text" else 0)
    if token in _FONTS:
        return 1.1 * _atom(next(tokens), tokens, small)
    if token == r"\frac":
        return max(_atom(next(tokens), tokens, small) for _ in range(2)) + 2.4
    if token == r"\substack":
        return _stack(tokens)
    # Any other command is a letter, or a function that is spelled out.
    other = 9.2 if len(token) == 1 else 20.0 if _is_spelled(token) else 8.4
    return _MATH.get(token, other) + (0 if small else _SPACED.get(token, 0))


def _is_spelled(command: str) -> bool:
    return bool(
        re.fullmatch(r"\\(sin|cos|tan|cot|sec|csc|log|exp|max|min|ln)h?", command)
    )


def _text(tokens: Iterator[str]) -> float:
    total = 0.0
    for token in tokens:
        if token == "}":
            break
        total += _text(tokens) if token == "{" else _TEXT.get(token, _glyph(token))
    return total


def _glyph(token: str) -> float:
    """One that pdfLaTeX lacks is shown by its number, as in [U+65E5]."""
    return 10.3 if token.isascii() or token <= "\u017f" else 48.0


def _stack(tokens: Iterator[str]) -> float:
    inside, depth = [], 0
    for token in tokens:
        depth += (token == "{") - (token == "}")
        if not depth:
            break
        inside.append(token)
    return max(map(width, "".join(inside[1:]).split(r" \\ ")))
