"""`explain`: a derivation as an indented tree."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any, Self

from bicliques.core.display import Displayed
from bicliques.core.nodes import counted
from bicliques.core.terms import Term
from bicliques.render.phrases import node_count
from bicliques.symbolic.cover import AnyCover, derivation_of
from bicliques.symbolic.expressions import (
    ONE,
)

_REPEATED = 12  # lines of a step that is shown in full wherever it is used


def explain(cover: AnyCover) -> str:
    """The tree of lemmas that built a cover. It is no part of equality.

    A long step that is used again is shown only once. `latex` sets the result as an
    expression, and so does Jupyter.

    >>> from bicliques import Cover, reflect_double
    >>> print(explain(reflect_double(Cover([1, 2]))))
    reflect_double: 3 nodes, depth 1
      given: 2 nodes, depth 0
    """
    return Explanation(derivation_of(cover))


class Explanation(str, Displayed):
    """A derivation as indented text, which also renders in LaTeX."""

    derivation: Term

    def __new__(cls, derivation: Term) -> Self:
        made = super().__new__(cls, "\n".join(_lines(derivation)))
        made.derivation = derivation
        return made

    def __reduce__(self) -> tuple[type[Self], tuple[Term]]:
        return type(self), (self.derivation,)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))


def _lines(root: Term) -> Iterator[str]:
    height: dict[int, int] = {}  # the lines that each step would take in full
    for term in root.walk(attrgetter("parts")):
        height[id(term)] = 1 + sum(height[id(part)] for part in term.parts)
    shown: set[int] = set()
    pending = [(0, root)]
    while pending:
        indent, step = pending.pop()
        size = f"depth {step.depth}"
        if (count := node_count(step)) is not None:
            size = f"{counted(1 if count == ONE else count, 'node')}, {size}"
        line = f"{'  ' * indent}{step.rule}: {size}"
        if id(step) in shown and height[id(step)] > _REPEATED:
            yield f"{line}, as above"
            continue
        yield line
        shown.add(id(step))
        pending.extend((indent + 1, part) for part in reversed(step.parts))
