"""All that one call of `add_to` put in a model, and reading it back."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import define

from bicliques.core.errors import SolverError
from bicliques.formulations.choose import Thing
from bicliques.formulations.formulation import Formulation
from bicliques.linear.arrays import Floats
from bicliques.linear.system import GE, LE
from bicliques.models.added.solution import Reading, Solution, read_solution
from bicliques.models.libraries.adapter import Adapter, Written, changed
from bicliques.models.libraries.labelled import Labels
from bicliques.models.program.affine import Affine, variables_of
from bicliques.models.program.program import Live, Place, Program

Addable: TypeAlias = Thing | Formulation


class Entries(NamedTuple):
    """Entry e puts `things[e]` on `variables[e]`, while `switches[e]` is on.

    `keys` is None for a lone entry. `bounds[e, v]` is the (lower, upper) pair that
    `bounds=` gave; an end that it left out is infinite.
    """

    keys: Labels | None
    things: Sequence[Addable]
    variables: Sequence[Sequence[Affine]]
    switches: Sequence[Affine]
    bounds: Floats | None = None
    doubts: Sequence[str] = ()  # a place that old pickles fill


class Assembly(NamedTuple):
    """The program, and each entry's formulation.

    For a bare disjunction, `held[e, v]` is the (lower, upper) pair that its rows hold.
    """

    program: Program
    formulations: Sequence[Formulation]
    cautions: Sequence[str] = ()  # a place that old pickles fill
    held: Floats | None = None


@define(eq=False)
class Insertion:
    """`written` is None once removed. An old pickle may have no `adapter`."""

    adapter: Adapter | None
    parameters: Sequence[object]  # a place that old pickles fill
    entries: Entries
    assembly: Assembly
    written: Written | None

    @property
    def present(self) -> Written:
        if self.written is None:
            raise SolverError("this was removed from the model")
        return self.written

    def place(self, entry: int) -> Place:
        return self.assembly.program.places[entry]

    def readings(self, wanted: Sequence[int]) -> list[Reading]:
        """Those of some entries, from one reading of the model."""
        entries, column_of = self.entries, self.assembly.program.column_of
        rows = [(*entries.variables[e], entries.switches[e]) for e in wanted]
        theirs = list({v: None for row in rows for x in row for v in x.terms()})
        own = [j for e in wanted for j in self.place(e).columns]
        found = self.present.values(own + [column_of[v] for v in theirs])
        values = np.array(np.nan if found is None else found, float)
        if np.isnan(values).any():
            raise SolverError("the model has no solution to read; solve it first")
        self.check_assumptions(wanted)
        known = dict(zip(theirs, values[len(own) :].tolist(), strict=True))
        readings, first, applies = [], 0, self.present.applies()
        for e, row in zip(wanted, rows, strict=True):
            pattern, f = self.place(e).pattern, self.assembly.formulations[e]
            *at, on = (x.at(known) if applies else 0.0 for x in row)
            weights = pattern.weights @ values[first:] + pattern.base * on
            if not applies:
                weights = np.zeros_like(weights)
            if f.has_variables_for_weights:
                weights = np.abs(at) / (np.abs(at).sum() or 1)
            sizes = np.array([x.size_at(known) for x in entries.variables[e]])
            solution = read_solution(f, weights)
            readings.append(Reading(f, np.array(at), sizes, on > 0.5, solution))
            first += pattern.system.width
        return readings

    def check_assumptions(self, wanted: Sequence[int] | None = None) -> None:
        """Raise if the rows of these entries, or of all, no longer fit the model."""
        if self.adapter is None or self.written is None:
            return
        if array := self.adapter.outgrown():
            raise changed(f"{array} has gained members; remove, and add again")
        if (held := self.assembly.held) is not None:
            some = list(range(len(held)) if wanted is None else wanted)
            self._check_bounds(self.adapter, some, held[some].reshape(-1, 2))

    def _check_bounds(self, adapter: Adapter, wanted: list[int], held: Floats) -> None:
        """The rows would cut off whatever a wider bound lets in."""
        given = [x for e in wanted for x in self.entries.variables[e]]
        number = self.present.renumbered(variables_of(given))
        now = [x._replace(variables=[number[v] for v in x.variables]) for x in given]
        ranges = np.array([of[:2] for of in adapter.ranges_of(now, lasting=False)])
        if self.entries.bounds is not None:
            stated = self.entries.bounds[wanted].reshape(-1, 2)
            ranges = ranges.clip(stated[:, :1], stated[:, 1:])
        live = self.assembly.program.live  # rows that have moved with parameters
        for i, x in enumerate(given if live else ()):
            for end, sense in enumerate([GE, LE] if x.is_variable else ()):
                if Live(v := x.variables[0], sense) in live:
                    held[i, end] = -sense * adapter.reaches([v])[v]
        gained, rounding = (ranges - held) * [-1, 1], 1e-12 * abs(held)
        for i, end in np.argwhere(gained > rounding):
            raise changed(
                f"{adapter.name_of(now[i])} may now reach {ranges[i, end]:g}, but the "
                f"disjunction stops it at {held[i, end]:g}; remove, and add again"
            )

    def solutions(self, wanted: Sequence[int]) -> list[Solution]:
        readings, held, bound = self.readings(wanted), self.assembly.held, inf
        if held is not None and not self.assembly.program.live:  # which may have grown
            bound = abs(held[list(wanted)]).max()
        if astray := [reading for reading in readings if reading.is_astray(bound)]:
            worst = max(reading.violation() for reading in astray)
            raise SolverError(
                f"the variables are {worst:g} from the nearest piece, which is more "
                "than a tolerance explains; solve with all that add_to added, and with "
                "its integers whole, or tighten the solver's tolerances"
            )
        return [reading.solution for reading in readings]

    def check_solution(self) -> None:
        """Raise if the solved model lies off every piece of some entry."""
        if self.written is not None:
            self.solutions(range(len(self.entries.things)))

    def remove(self) -> None:
        if self.written is not None:
            self.written.remove()
            self.written = None
