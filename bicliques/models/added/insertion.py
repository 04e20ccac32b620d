"""All that one call of `add_to` put in a model, and reading it back."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import define

from bicliques.core.errors import AmbiguityWarning, ScaleWarning, SolverError
from bicliques.formulations.choose import Thing
from bicliques.formulations.formulation import Formulation
from bicliques.linear.arrays import Floats
from bicliques.models.added.solution import Reading, Solution, read_solution
from bicliques.models.libraries.adapter import Adapter, Written
from bicliques.models.libraries.labelled import Labels
from bicliques.models.program.affine import Affine
from bicliques.models.program.program import Place, Program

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
    """The program, each entry's formulation, and what a solver may misread."""

    program: Program
    formulations: Sequence[Formulation]
    cautions: Sequence[str]


@define(eq=False)
class Insertion:
    """`parameters` are those that were given as bounds, each with the value that it
    then had. `written` is None once removed. An old pickle may have no `adapter`."""

    adapter: Adapter | None
    parameters: Sequence[tuple[Affine, float]]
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
        self._check_assumptions()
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
            readings.append(
                Reading(f, np.array(at), on > 0.5, read_solution(f, weights))
            )
            first += pattern.system.width
        return readings

    def _check_assumptions(self) -> None:
        if self.adapter is None:
            return
        if array := self.adapter.outgrown():
            doubt = f"{array} has gained members since add_to, which does not bind them"
            warnings.warn(doubt, AmbiguityWarning, stacklevel=4)

    def solutions(self, wanted: Sequence[int]) -> list[Solution]:
        readings = self.readings(wanted)
        if suspect := [reading for reading in readings if reading.is_suspect()]:
            worst = max(reading.violation() for reading in suspect)
            warnings.warn(
                f"the variables are {worst:g} from the nearest piece, which is more "
                'than a tolerance explains; see "Tolerances" in docs/limits.md',
                ScaleWarning,
                stacklevel=3,
            )
        return [reading.solution for reading in readings]

    def remove(self) -> None:
        if self.written is not None:
            self.written.remove()
            self.written = None
