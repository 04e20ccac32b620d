"""What `explain` returns."""

from typing import Any, Self

from bicliques.core.display import Displayed
from bicliques.core.nodes import counted
from bicliques.core.terms import Term


class Explanation(str, Displayed):
    """A derivation as indented text, which also renders in LaTeX."""

    derivation: Term

    def __new__(cls, derivation: Term) -> Self:
        lines, pending = [], [(0, derivation)]
        while pending:
            indent, step = pending.pop()
            size = f"{counted(step.nodes, 'node')}, depth {step.depth}"
            lines.append(f"{'  ' * indent}{step.rule}: {size}")
            pending.extend((indent + 1, part) for part in reversed(step.parts))
        made = super().__new__(cls, "\n".join(lines))
        made.derivation = derivation
        return made

    def __reduce__(self) -> tuple[type[Self], tuple[Term]]:
        return type(self), (self.derivation,)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))
