"""The outline of an adapter: it reads one library's objects, and writes a program."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from attrs import frozen

from bicliques.core.errors import InvalidInput, SolverError
from bicliques.modelling.affine import Affine, Range, variables_of
from bicliques.modelling.program import Program
from bicliques.modelling.tables import Table


class Written(ABC):
    """A program in a model. Columns and rows are numbered as in the program."""

    @abstractmethod
    def column(self, j: int) -> Any:
        """The library's variable."""

    @abstractmethod
    def constraints(self, rows: range) -> list[Any]:
        """The library's constraints that hold these rows."""

    @abstractmethod
    def values(self, columns: Sequence[int]) -> Sequence[float | None] | None:
        """These columns in the solution, or None if the model has no solution."""

    @abstractmethod
    def remove(self) -> None:
        """Take the program out of the model, or raise and leave it in."""


@frozen(eq=False)
class WrittenObjects(Written):
    """For a library that has an object for each column and each row. The first `width`
    columns are the program's own."""

    model: Any
    columns: list[Any]
    width: int
    rows: list[Any]

    def column(self, j: int) -> Any:
        return self.columns[j]

    def constraints(self, rows: range) -> list[Any]:
        return self.rows[rows.start : rows.stop]


class Adapter(ABC):
    """One call's access to one model. It numbers the variables that it reads."""

    @abstractmethod
    def read(self, value: Any) -> Affine | Table[Affine] | None:
        """One of the library's own objects, checked; None for anything else."""

    @abstractmethod
    def name(self, variable: int) -> str:
        """What the user calls a variable."""

    @abstractmethod
    def ranges(self, variables: list[int]) -> list[Range]:
        """The declared range of each variable."""

    @abstractmethod
    def write(self, program: Program, name: str | None) -> Written:
        """Change the model, wholly or not at all."""

    def ranges_now(self, variables: list[int]) -> list[Range]:
        """`ranges`, narrowed by what may not last, such as a variable's being fixed."""
        return self.ranges(variables)

    def abandon(self) -> None:  # noqa: B027 (most libraries have nothing to undo)
        """Undo whatever reading did to the model."""


def ranges_of(
    adapter: Adapter, expressions: Sequence[Affine], lasting: bool = True
) -> list[Range]:
    """The range of each expression."""
    variables = variables_of(expressions)
    look_up = adapter.ranges if lasting else adapter.ranges_now
    known = dict(zip(variables, look_up(variables) if variables else (), strict=True))
    return [expression.range(known) for expression in expressions]


def name_of(adapter: Adapter, expression: Affine) -> str:
    """What a message calls an expression."""
    if not expression.variables:
        return f"{expression.constant:g}"
    names = ", ".join(map(adapter.name, variables_of([expression])[:4]))
    return names if expression.is_variable else f"an expression in {names}"


def no_removal(reason: str) -> SolverError:
    return SolverError(f"this cannot be removed: {reason}")


def foreign(variable: object) -> InvalidInput:
    return InvalidInput(f"{variable} belongs to another model, or was removed")


def not_affine(expression: object) -> InvalidInput:
    return InvalidInput(f"{expression!s:.80} is not a variable or an affine expression")
