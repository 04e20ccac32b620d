"""highspy: one `addVars` and one `addRows`. A variable's number is its column.

Deleting a row or a column renumbers all that follow. So the first and the last of ours
have names, by which they are found again.
"""

import re
from collections.abc import Callable, Sequence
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

_KIND = highspy.HighsVarType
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
        # getColName would log an error for a column that has no name.
        names = self.model.getLp().col_names_[variable:]
        return (names and names[0]) or f"column {variable}"

    def ranges(self, variables: list[int], lasting: bool) -> list[Range]:
        self._check(variables)
        order = sorted(set(variables))
        lower, upper = self.model.getCols(len(order), np.array(order, np.int32))[3:5]
        found = {}
        for j, low, high in zip(order, lower.tolist(), upper.tolist(), strict=False):
            kind = self.model.getColIntegrality(j)[1]
            if kind in (_KIND.kSemiContinuous, _KIND.kSemiInteger):
                low = min(low, 0)
            found[j] = Range(low, high, kind in (_KIND.kInteger, _KIND.kSemiInteger))
        return [found[j] for j in variables]

    def _check(self, variables: Sequence[int]) -> None:
        count = self.model.getNumCol()
        for j in variables:
            if not 0 <= j < count:
                raise foreign(f"column {j}")

    def write(self, program: Program, name: str | None) -> Written:
        model, system = self.model, program.system
        self._check(program.variables)
        width, height = system.width, len(system.rows)
        first, first_row = model.getNumCol(), model.getNumRow()
        number = reserve(max(width, height), model, self._taken)
        highs.append(model, system, program.variables)
        if name is None:  # HiGHS needs no names, and takes them only one by one
            columns = {j: f"bicliques_column{number + j}" for j in (0, width - 1)}
            rows = {i: f"bicliques_row{number + i}" for i in (0, height - 1)}
        else:
            names = Names.of(program, safe(name), number)
            columns, rows = dict(enumerate(names.columns)), dict(enumerate(names.rows))
        for j, text in columns.items():
            model.passColName(first + j, text)
        for i, text in rows.items():
            model.passRowName(first_row + i, text)
        return _Written(
            model,
            program,
            _Run(range(first, first + width), columns[0], columns[width - 1]),
            _Run(range(first_row, first_row + height), rows[0], rows[height - 1]),
        )

    def _taken(self) -> list[str]:
        lp = self.model.getLp()
        return [*lp.col_names_, *lp.row_names_]


class _Run(NamedTuple):
    """Our columns, or our rows: where they were put, and the names of the ends."""

    places: range
    first: str
    last: str

    def is_at(self, count: int, name_at: Callable[[int], Any]) -> bool:
        """Is it where it was put, among `count`?"""
        ends = (name_at(self.places[end])[1] for end in (0, -1))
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
        columns_stand = self.columns.is_at(model.getNumCol(), model.getColName)
        if columns_stand and self.rows.is_at(model.getNumRow(), model.getRowName):
            return was
        lp = model.getLp()
        columns, rows = (
            self.columns.among(lp.col_names_),
            self.rows.among(lp.row_names_),
        )
        if columns and rows and list(map(len, (columns, rows))) == list(map(len, was)):
            return _Found(columns, rows)
        if self._is_renamed(lp, columns or was.columns, rows or was.rows):
            return _Found(columns or was.columns, rows or was.rows)
        raise changed("some of the rows or columns that it added were deleted")

    def _is_renamed(self, lp: Any, columns: range, rows: range) -> bool:
        """Are these ours, by their coefficients, and under no other call's names?"""
        system = self.program.system
        if rows.stop > lp.num_row_ or (len(columns), len(rows)) != (
            system.width,
            len(system.rows),
        ):
            return False
        ends = [*lp.col_names_[columns.start :][:1], *lp.row_names_[rows.start :][:1]]
        if any(map(_OURS.search, set(ends) - {self.columns.first, self.rows.first})):
            return False
        ours, theirs = self._kept(), self._entries(rows)
        own = theirs.where(theirs.columns >= columns.start).shift(-columns.start)
        return own.merged() == ours.where(ours.columns < system.width).merged()

    def _kept(self) -> Sparse:
        rows = self.program.system.rows
        return rows.where(abs(rows.values) > highs.DROPPED)

    def _entries(self, rows: range) -> Sparse:
        found = self.model.getRowsEntries(len(rows), np.array(rows, np.int32))
        starts, columns, values = found[1:]
        return Sparse(np.append(starts, len(columns)), columns.astype(int), values)

    def _indices(self, wanted: Sequence[int]) -> list[int]:
        """The user's columns keep their order, so our rows tell where those are now."""
        (columns, rows), theirs = self._find(), np.array(self.program.variables, int)
        width = len(columns)
        if columns != self.columns.places and max(wanted, default=0) >= width:
            held, now = (
                distinct(x.columns) for x in (self._kept(), self._entries(rows))
            )
            held, now = held[held >= width] - width, now[now < columns.start]
            asked = {j - width for j in wanted if j >= width}
            if len(now) != len(held) or not asked <= set(held.tolist()):
                raise changed("one of its variables was deleted, or cannot be traced")
            theirs[held[np.argsort(theirs[held])]] = now
        return [columns[j] if j < width else int(theirs[j - width]) for j in wanted]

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
        indices, status = (
            self._indices(columns),
            self.model.getInfo().primal_solution_status,
        )
        if status != highspy.kSolutionStatusFeasible:
            return None
        return list(map(self.model.getSolution().col_value.__getitem__, indices))

    def remove(self) -> None:
        """Deleting would renumber all that came later, so then it is only made idle."""
        model, (columns, rows) = self.model, self._find()
        if (columns.stop, rows.stop) == (model.getNumCol(), model.getNumRow()):
            highs.truncate(model, columns.start, rows.start)
            return
        for i in rows:
            model.changeRowBounds(i, -np.inf, np.inf)
        indices, zeros = np.array(columns, np.int32), np.zeros(len(columns))
        model.changeColsBounds(len(zeros), indices, zeros, zeros)
        model.changeColsIntegrality(len(zeros), indices, zeros.astype(np.uint8))
