"""The outline of an adapter: it reads one library's objects, and writes a program."""

import gc
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from attrs import frozen

from bicliques.core.errors import InvalidInput, SolverError
from bicliques.geometry.resolution import Resolution
from bicliques.models.libraries.labelled import Labelled
from bicliques.models.program.affine import Affine, Range, variables_of
from bicliques.models.program.program import Program
from bicliques.models.program.sets import BoundsOf, ModelPart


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

    def renumbered(self, variables: list[int]) -> dict[int, int]:
        """The adapter's number now, for each of these variables of the user's."""
        return {v: v for v in variables}


class Adapter(ABC):
    """One call's access to one model. It numbers the variables that it reads."""

    has_sets, resolution = False, Resolution()
    has_indicators = False  # Gurobi has them too, but with them it missed optima
    has_signed_sos1 = True  # is its SOS1 right on variables that may be negative?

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
        `write` must keep it up to date in the program's `live` rows. Asked again, it
        gives the size that those rows now have."""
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


@frozen(eq=False)
class WrittenObjects(Written):
    """For a library that has an object for each column and each row. The first `width`
    columns are the program's own."""

    model: Any
    columns: list[Any]
    width: int
    rows: list[Any]
    sets: Sequence[Any] = ()

    def variables(self, columns: Sequence[int]) -> list[Any]:
        return [self.columns[j] for j in columns]

    def constraints(self, rows: range) -> list[Any]:
        return self.rows[rows.start : rows.stop]


@contextmanager
def collector_paused() -> Iterator[None]:
    """Collecting garbage among many new objects would take most of the time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def is_broken(excess: float, terms: Iterable[tuple[float, float]]) -> bool:
    """Is a row missed by more than any solver allows? Its terms are (coefficient,
    value) pairs. A value may be out by 1e-5, or by that share of itself."""
    return excess > 1e-4 + 1e-5 * sum(abs(c) * max(1, abs(x)) for c, x in terms)


def not_a_solution(what: object) -> SolverError:
    return SolverError(
        f"the model's values do not satisfy {what!s:.80}, so they are no solution: the "
        "last solve found none, or the model has changed since"
    )


def no_removal(reason: str) -> SolverError:
    return SolverError(f"this cannot be removed: {reason}")


def foreign(variable: object) -> InvalidInput:
    return InvalidInput(f"{variable} belongs to another model, or was removed")


def not_affine(expression: object) -> InvalidInput:
    return InvalidInput(f"{expression!s:.80} is not a variable or an affine expression")


class SetReader(ABC):
    """One call of `reformulate`'s access to one model."""

    @abstractmethod
    def parts(self) -> list[ModelPart]:
        """Those that have anything to rewrite. Reading changes nothing."""

    @abstractmethod
    def write(self, part: int, program: Program | None, bounds: BoundsOf) -> None:
        """Add the rows that replace one part's sets. `bounds` has what holds there."""

    @abstractmethod
    def remove_sets(self) -> None:
        """Take out all that was rewritten."""
