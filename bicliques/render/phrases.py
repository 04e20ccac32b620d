"""The sentences of a proof, as data that `render` turns into text or LaTeX."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from more_itertools import split_when

from bicliques.core.disjunction import Disjunction
from bicliques.core.nodes import Array, Node, Nodes, show
from bicliques.core.terms import Bicliques, Key, Levels, Term
from bicliques.symbolic.expressions import (
    Expr,
    Name,
    Range,
)
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodes import (
    AnyNode,
    NoFormula,
)
from bicliques.symbolic.steps import SymbolicTerm

PAPER = (
    'Huchette and Vielma, "A combinatorial approach for small and strong formulations '
    'of disjunctive constraints"'
)
FEW = 12  # entries of a list that only illustrates a step


class Math(NamedTuple):
    """A symbol, as plain text and as LaTeX."""

    text: str
    latex: str


class Expression(NamedTuple):
    """A number, a node or a condition. A condition is about some `indices`, of which
    some have known `ranges`. None is the number of the last node, where that has no
    formula."""

    value: "int | AnyNode | None"
    indices: tuple[Name, ...] = ()
    ranges: tuple[Range, ...] = ()


class Operator(NamedTuple):
    """Such as sosk(9, k): as `text`, and for LaTeX a `word` on its arguments."""

    text: str
    word: str
    arguments: tuple[Any, ...]
    subscript: Any = None


class Members(NamedTuple):
    """A set of nodes. Unless it is to be `in_full`, a long one is cut short."""

    nodes: Nodes
    positions: Array
    in_full: bool = False

    @staticmethod
    def of(nodes: Nodes, in_full: bool = False) -> "Members":
        return Members(nodes, np.arange(len(nodes)), in_full)


class Label(NamedTuple):
    """A node, or a name that a user chose. It is only ever text."""

    label: Node


class Published(NamedTuple):
    """A numbered `result` of the paper; or with none, the paper itself."""

    result: str = ""

    def __str__(self) -> str:
        return f"{self.result} of Huchette and Vielma" if self.result else PAPER


class Sides(NamedTuple):
    """Those of the levels that have this superscript in the formulation."""

    superscript: str

    def __str__(self) -> str:
        return f"(A[{self.superscript}], B[{self.superscript}])"


Piece: TypeAlias = (
    str
    | Math
    | Expression
    | Operator
    | Members
    | Label
    | Published
    | Sides
    | Disjunction
)
Phrase: TypeAlias = list[Piece]


class Paragraph(NamedTuple):
    """It `continues` the sentence of a display. The `listed` lines follow it."""

    heading: str | None
    phrase: Phrase
    listed: Sequence[Phrase] = ()
    continues: bool = False


class Display(NamedTuple):
    """Two conditions that are equivalent."""

    left: Phrase
    right: Phrase


class Operands(NamedTuple):
    """What a proof calls the operands of a step, and their graphs."""

    covers: Phrase
    graphs: Phrase


class Claim(NamedTuple):
    """The step's cover `does` something, and so covers the `graph`. The `listed` lines
    follow. For a symbolic cover, the claim holds only if its `proviso` does."""

    does: Phrase
    graph: Phrase
    listed: Sequence[Phrase] = ()
    proviso: Phrase | None = None


class Notation(NamedTuple):
    """A combinator in LaTeX: what stands `before`, `between` and `after` its operands.

    <k> stands for its argument k. The legend says that `sample` has this `meaning`.
    If it `defines` a letter by a phrase, <letter> stands for that with a number.
    """

    before: str = ""
    between: str = ""
    after: str = ""
    sample: str = ""
    meaning: str = ""
    defines: tuple[str, Callable[[Term], Phrase]] | None = None


def node_count(term: Term) -> int | Expr | None:
    if not isinstance(term, SymbolicTerm):
        return int(term.nodes)
    try:
        return term.effect.nodes.count
    except NoFormula:
        return None


def joined(each: Sequence[Any]) -> Phrase:
    """As in "C1, C2 and C3"."""
    if len(each) < 2:
        return list(each) or ["no cover"]
    first = [piece for one in each[:-1] for piece in (one, ",")]
    return [*first[:-1], "and", each[-1]]


def linked(word: str, phrases: Iterable[Phrase]) -> Phrase:
    """The phrases in order, with a word such as "or" between each two."""
    return [piece for phrase in phrases for piece in (word, *phrase)][1:]


def level_lines(levels: Levels | Bicliques, in_full: bool) -> list[Phrase]:
    """A line for each level, or for the first few."""
    count = len(levels.sides if isinstance(levels, Levels) else levels.sizes)
    lines: list[Phrase] = [
        [
            Members(levels.nodes, a, in_full),
            "against",
            Members(levels.nodes, b, in_full),
        ]
        for a, b in islice(levels.positions(), None if in_full else FEW)
    ]
    if count > len(lines):
        lines.append([f"and {count - len(lines)} more"])
    return lines


def mapping_line(key: Key) -> Phrase:
    """Where the first few nodes go."""
    line: Phrase = []
    for node, value in islice(key.items(), 2 * FEW):
        target = "none" if value is None else Label(value)
        line += [Label(node), Math("->", r"\mapsto"), target, ","]
    rest = len(key.nodes) - 2 * FEW
    return [*line, f"and {rest} more"] if rest > 0 else line[:-1]


def plain_text(phrase: Phrase) -> str:
    found = ""
    for piece in phrase:
        match piece:
            case Math() | Operator():
                word = piece.text
            case Expression(value):
                word = "the last" if value is None else _formula_text(value)
            case Members():
                word = _set_text(piece)
            case Label(label):
                is_plain = isinstance(label, str) and label.isprintable() and label
                word = label if is_plain else show(label)
            case _:
                word = str(piece)
        is_punctuation = isinstance(piece, str) and piece in (".", ",")
        found += word if not found or is_punctuation else f" {word}"
    return found


def _formula_text(value: Any) -> str:
    if isinstance(value, Expr) and value.op is Op.EQ:
        return "{} = {}".format(*value.args)
    # The bound of some proofs reads better as a power.
    return re.sub(rf"<= {2**30}(?=\)|$)", "<= 2**30", str(value))


def _set_text(members: Members) -> str:
    def is_gap(u: Node, v: Node) -> bool:
        return {type(u), type(v)} != {int} or v - u != 1

    labels = members.nodes.at(members.positions)
    runs = list(split_when(labels, is_gap))
    shown = runs if members.in_full else runs[: 2 * FEW]
    parts = [
        f"{run[0]}..{run[-1]}" if len(run) > 4 else ", ".join(map(show, run))
        for run in shown
    ]
    if rest := len(labels) - sum(map(len, shown)):
        parts.append(f"and {rest} more")
    return "{" + ", ".join(parts) + "}"
