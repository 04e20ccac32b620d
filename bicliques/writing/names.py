"""Names that every reader of a format takes as they are."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from attrs import evolve

from bicliques.core.formats import HEADINGS
from bicliques.linear.model import LinearModel
from bicliques.linear.names import distinct_names

_ROOM = 10  # characters that a name which is cut short leaves, for a number


class Spelling(NamedTuple):
    """A name has only `letters`, does not begin with a `start`, is no `keyword` in any
    case, and has at most the `longest` bytes. The first three are patterns."""

    letters: str
    start: str
    keyword: str
    longest: int


SPELLINGS = {
    ".lp": Spelling(
        r"""[A-Za-z0-9!"#$%&(),.;?@_{}~]""",
        # These are taken for a number, its exponent, a point or Gurobi's curve.
        r"[0-9.;(),{}]|inf|nan|e(?![^0-9.e])|__pwl",
        "|".join([*HEADINGS.values(), r"subject|such|free|ranges?|scenario|p\.i\."]),
        longest=99,  # past which CBC forgets every name
    ),
    ".mps": Spelling(
        r"[^\s\x00-\x1f\x7f]",
        r"[$']|[+-]\Z",  # a comment, a marker, a sign
        "name|objsense|qsection|qcmatrix|csection",
        longest=120,  # CBC overruns at 160, and CPLEX may count a byte twice, up to 255
    ),
}


class Change(NamedTuple):
    old: str
    new: str


def renamed(model: LinearModel, suffix: str) -> tuple[LinearModel, list[Change]]:
    """With names for a file of this format; and each change to a name that it had."""
    columns, rows = _spelt(model.columns, suffix, "C"), _spelt(model.rows, suffix, "R")
    pairs = zip(model.columns + model.rows, columns + rows, strict=True)
    changes = [Change(old, new) for old, new in pairs if old and old != new]
    return evolve(model, columns=columns, rows=rows), changes


def _spelt(names: Sequence[str], suffix: str, prefix: str) -> list[str]:
    """Distinct names for a file of this format. One that was empty gets the prefix and
    a number, and one that was right stays, if it is the first such."""
    letters, start, keyword, longest = rule = SPELLINGS[suffix]
    right = re.compile(rf"(?!{start}|(?:{keyword})\Z){letters}{{,{longest}}}", re.I)
    found = [
        name if right.fullmatch(name) and name.isascii() else _mended(name, rule)
        for name in names
    ]
    if found == list(names):
        return distinct_names(found, prefix)
    # The names that did not change go first, and so win any clash.
    order = sorted(range(len(names)), key=lambda i: found[i] != names[i])
    distinct = distinct_names([found[i] for i in order], prefix)
    for i, name in zip(order, distinct, strict=True):
        found[i] = name
    return found


def _mended(name: str, rule: Spelling) -> str:
    allows_brackets = re.fullmatch(rule.letters, "[")
    if not allows_brackets:
        name = name.replace("[", "(").replace("]", ")")
    name = re.sub(f"(?!{rule.letters}).", "_", name, flags=re.S)
    if re.fullmatch(rule.keyword, name, re.I):
        name += "_"
    if re.match(rule.start, name, re.I):
        name = "_" + name
    if len(name.encode()) > rule.longest:
        name = name.encode()[: rule.longest - _ROOM].decode(errors="ignore")
    return name
