"""highspy: one `addVars` and one `addRows`. A variable's number is its column.

Deleting a row or a column renumbers all that follow. So the first and the last of ours
have names, by which they are found again.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import highspy
import numpy as np
from attrs import frozen
from highspy.highs import highs_cons, highs_linear_expression, highs_var

from bicliques.core import highs
from bicliques.core.arguments import expect
from bicliques.linear.arrays import Ints
from bicliques.linear.sparse import Sparse, distinct
from bicliques.models.libraries.adapter import (
    Adapter,
    Written,
    changed,
    foreign,
    not_affine,
)
from bicliques.models.program.affine import Affine, Range
from bicliques.models.program.names import Names, reserve, safe
from bicliques.models.program.program import Program

_OURS = re.compile(r"_(row|column|lambda|gamma|delta|zeta|rung|mu|[hzuw])\d+$")


class Highspy(Adapter):
    def __init__(self, model: Any):
        self.model: Any = expect("model", model, highspy.Highs)

    def read(self, value: Any) -> Affine | None:
        if isinstance(value, highs_var):
            try:
                ours = value.highs == self.model
            except ReferenceError:
                ours = False
            if not ours:
                raise foreign(value)
            return Affine((value.index,))
        if not isinstance(value, highs_linear_expression):
            return None
        if value.bounds is not None:
            raise not_affine(value)
        return Affine(tuple(value.idxs), tuple(value.vals), value.constant or 0.0)

    def name(self, variable: int) -> str:
        # To ask for just one would log an error, if it has no name.
        names = highs.names(self.model)[0][variable:]
        return (names and names[0]) or f"column {variable}"

    def ranges(self, variables: list[int], lasting: bool) -> list[Range]:
        self._check(variables)
        order = sorted(set(variables))
        found = {}
        each = zip(
            order, *(x.tolist() for x in highs.columns(self.model, order)), strict=True
        )
        for j, lower, upper, is_integer, is_semi in each:
            if is_semi:
                lower, upper = min(lower, 0), max(upper, 0)
            found[j] = Range(lower, upper, is_integer)
        return [found[j] for j in variables]

    def _check(self, variables: Sequence[int]) -> None:
        count = highs.width(self.model)
        for j in variables:
            if not 0 <= j < count:
                raise foreign(f"column {j}")

    def write(self, program: Program, name: str | None) -> Written:
        model, system = self.model, program.system
        self._check(program.variables)
        width, height = system.width, len(system.rows)
        first, first_row = highs.width(model), highs.height(model)
        number = reserve(max(width, height), model, self._taken)
        highs.append(model, system, program.variables)
        if name is None:  # HiGHS needs no names, and takes them only one by one
            columns = {j: f"bicliques_column{number + j}" for j in (0, width - 1)}
            rows = {i: f"bicliques_row{number + i}" for i in (0, height - 1)}
        else:
            names = Names.of(program, safe(name), number)
            columns, rows = dict(enumerate(names.columns)), dict(enumerate(names.rows))
        highs.name(
            model,
            ((first + j, text) for j, text in columns.items()),
            ((first_row + i, text) for i, text in rows.items()),
        )
        return _Written(
            model,
            program,
            _Run(range(first, first + width), columns[0], columns[width - 1]),
            _Run(range(first_row, first_row + height), rows[0], rows[height - 1]),
        )

    def _taken(self) -> list[str]:
        columns, rows = highs.names(self.model)
        return columns + rows


class _Run(NamedTuple):
    """Our columns, or our rows: where they were put, and the names of the ends."""

    places: range
    first: str
    last: str

    def is_at(self, count: int, name_at: Callable[[int], str]) -> bool:
        """Is it where it was put, among `count`?"""
        ends = (name_at(self.places[end]) for end in (0, -1))
        return self.places.stop <= count and tuple(ends) == (self.first, self.last)

    def among(self, names: list[str]) -> range | None:
        """Where it is now, if its ends still have their names."""
        if self.first not in names or self.last not in names:
            return None
        return range(names.index(self.first), names.index(self.last) + 1)


class _Found(NamedTuple):
    columns: range
    rows: range


@frozen(eq=False)
class _Written(Written):
    model: Any
    program: Program
    columns: _Run
    rows: _Run

    def _find(self) -> _Found:
        model, was = self.model, _Found(self.columns.places, self.rows.places)
        columns_stand = self.columns.is_at(
            highs.width(model), partial(highs.column_name, model)
        )
        if columns_stand and self.rows.is_at(
            highs.height(model), partial(highs.row_name, model)
        ):
            return was
        names = Names(*highs.names(model))
        columns, rows = self.columns.among(names.columns), self.rows.among(names.rows)
        if columns and rows and list(map(len, (columns, rows))) == list(map(len, was)):
            return _Found(columns, rows)
        if self._is_renamed(names, columns or was.columns, rows or was.rows):
            return _Found(columns or was.columns, rows or was.rows)
        raise changed("some of the rows or columns that it added were deleted")

    def _is_renamed(self, names: Names, columns: range, rows: range) -> bool:
        """Are these ours, by their coefficients, and under no other call's names?"""
        system = self.program.system
        if rows.stop > len(names.rows) or (len(columns), len(rows)) != (
            system.width,
            len(system.rows),
        ):
            return False
        ends = [*names.columns[columns.start :][:1], *names.rows[rows.start :][:1]]
        if any(map(_OURS.search, set(ends) - {self.columns.first, self.rows.first})):
            return False
        ours, theirs = self._kept(), highs.entries(self.model, rows)
        own = theirs.where(theirs.columns >= columns.start).shift(-columns.start)
        return own.merged() == ours.where(ours.columns < system.width).merged()

    def _kept(self) -> Sparse:
        rows = self.program.system.rows
        return rows.where(abs(rows.values) > highs.DROPPED)

    def _indices(self, wanted: Sequence[int]) -> list[int]:
        """The user's columns keep their order, so our rows tell where those are now."""
        (columns, rows), theirs = self._find(), np.array(self.program.variables, int)
        width = len(columns)
        if columns != self.columns.places and max(wanted, default=0) >= width:
            held, now = (
                distinct(x.columns)
                for x in (self._kept(), highs.entries(self.model, rows))
            )
            held, now = held[held >= width] - width, now[now < columns.start]
            asked = {j - width for j in wanted if j >= width}
            if len(now) != len(held) or not asked <= set(held.tolist()):
                raise changed("one of its variables was deleted, or cannot be traced")
            theirs[held[np.argsort(theirs[held])]] = now
        return [columns[j] if j < width else int(theirs[j - width]) for j in wanted]

    def renumbered(self, variables: list[int]) -> dict[int, int]:
        now = self._indices([self.program.column_of[v] for v in variables])
        return dict(zip(variables, now, strict=True))

    def places(self) -> tuple[Ints, Ints]:
        """Where all the program's columns are now, and its rows."""
        (columns, rows), width = self._find(), self.program.system.width
        theirs = self._indices(range(width, width + len(self.program.variables)))
        own = np.arange(columns.start, columns.stop)
        return np.append(own, np.array(theirs, int)), np.arange(rows.start, rows.stop)

    def variables(self, columns: Sequence[int]) -> list[Any]:
        return [highs_var(j, self.model) for j in self._indices(columns)]

    def constraints(self, rows: range) -> list[Any]:
        found = self._find().rows[rows.start : rows.stop]
        return [highs_cons(i, self.model) for i in found]

    def values(self, columns: Sequence[int]) -> list[float] | None:
        indices, found = self._indices(columns), highs.solution(self.model)
        return None if found is None else [float(x) for x in found[indices]]

    def remove(self) -> None:
        """Deleting would renumber all that came later, so then it is only made idle."""
        model, (columns, rows) = self.model, self._find()
        if (columns.stop, rows.stop) == (highs.width(model), highs.height(model)):
            highs.truncate(model, columns.start, rows.start)
            return
        for i in rows:
            highs.set_row_limits(model, i, -np.inf, np.inf)
        own, zeros = np.array(columns, int), np.zeros(len(columns))
        highs.set_bounds(model, own, zeros, zeros)
        highs.set_kinds(model, own, integer=False)
