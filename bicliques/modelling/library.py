"""The outline of an adapter: it reads one library's objects, and writes a program."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from bicliques.core.errors import SolverError
from bicliques.modelling.align.labelled import Labelled
from bicliques.modelling.assemble.program import Program
from bicliques.modelling.assemble.scale import Trusted
from bicliques.modelling.read.affine import Affine, Range, variables_of


class Written(ABC):
    """A program in a model. Columns and rows are numbered as in the program.

    The user may have changed the model since. Each method is then still right, or
    raises a `SolverError` and changes nothing.
    """

    @abstractmethod
    def variables(self, columns: Sequence[int]) -> list[Any]:
        """The library's own."""

    @abstractmethod
    def constraints(self, rows: range) -> list[Any]:
        """The library's constraints that hold these rows."""

    @abstractmethod
    def values(self, columns: Sequence[int]) -> Sequence[float | None] | None:
        """These columns in the solution, or None if the model has no solution."""

    @abstractmethod
    def remove(self) -> None:
        """Take the program out. A column that a user's row holds stays, fixed at 0."""

    def applies(self) -> bool:
        """False if the solution is one that these rows were not meant to bind."""
        return True


class Adapter(ABC):
    """One call's access to one model. It numbers the variables that it reads."""

    trusted, has_sets = Trusted(), False

    @abstractmethod
    def read(self, value: Any) -> Affine | Labelled[Affine] | None:
        """One of the library's own objects, checked; None for anything else."""

    @abstractmethod
    def name(self, variable: int) -> str:
        """What the user calls a variable."""

    @abstractmethod
    def ranges(self, variables: list[int], lasting: bool) -> list[Range]:
        """The declared range of each. A `lasting` one outlives its being fixed."""

    @abstractmethod
    def write(self, program: Program, name: str | None) -> Written:
        """Change the model, wholly or not at all."""

    def reaches(self, variables: list[int]) -> dict[int, float]:
        """For those whose ranges move with parameters, a size that holds the range.
        `write` must keep it up to date in the program's `live` rows."""
        return {}

    def outgrown(self) -> str | None:
        """The name of an array that has gained members since it was read."""
        return None

    def abandon(self) -> None:  # noqa: B027 (most libraries have nothing to undo)
        """Undo whatever reading did to the model."""

    def ranges_of(self, some: Sequence[Affine], lasting: bool = True) -> list[Range]:
        variables = variables_of(some)
        found = self.ranges(variables, lasting) if variables else ()
        known = dict(zip(variables, found, strict=True))
        return [expression.range(known) for expression in some]

    def name_of(self, expression: Affine) -> str:
        if not expression.variables:
            return f"{expression.constant:g}"
        names = ", ".join(map(self.name, variables_of([expression])[:4]))
        return names if expression.is_variable else f"an expression in {names}"


def changed(what: str) -> SolverError:
    return SolverError(f"the model has changed since add_to: {what}")
