"""The parts of a program for regions: tiled where the numbers are ordinary, and one by
one where they are not."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bicliques.formulations.choose import Formulator, formulate
from bicliques.formulations.formulation import SENSES, Formulation
from bicliques.geometry.union import PolytopeUnion
from bicliques.modelling import patterns, scale, wide
from bicliques.modelling.lineup import Entries
from bicliques.modelling.patterns import Placed, Shape
from bicliques.modelling.program import Part


class Regions(NamedTuple):
    """A wide entry's formulation is replaced in `made`, and `cautions` is added to."""

    entries: Entries
    made: list[Formulation]
    formulator: Formulator
    cautions: list[str]

    def parts(self) -> list[Part]:
        groups: dict[Shape, dict[int, PolytopeUnion]] = defaultdict(dict)
        for e, f in enumerate(self.made):
            if region := f.region:
                rays, sense = len(region.rays), SENSES[f.sense]
                groups[Shape(f.template, region.dimension, rays, sense)][e] = region
        return [part for group in groups.items() for part in self._of_shape(*group)]

    def _of_shape(
        self, shape: Shape, regions: dict[int, PolytopeUnion]
    ) -> Iterator[Part]:
        placed = Placed.of(list(regions.values()))
        if scale.is_ordinary(placed.points, placed.origins):
            yield patterns.coordinates(shape, list(regions), placed)
            return
        alike: dict[tuple[int, bool], list[int]] = defaultdict(list)
        for e in regions:
            alike[
                self.entries.which[e], bool(self.entries.switches[e].variables)
            ].append(e)
        rest: list[int] = []
        for (_, switched), some in alike.items():
            if part := self._special(shape, regions[some[0]], some, switched):
                yield part
            else:
                rest += some
        if rest:
            yield patterns.coordinates(
                shape, rest, Placed.of([regions[e] for e in rest])
            )

    def _special(
        self, shape: Shape, region: PolytopeUnion, some: list[int], switched: bool
    ) -> Part | None:
        """The part of some entries that share a region, if it needs ladders."""
        self.cautions.extend(scale.cautions(region))
        if (spread := scale.wide_coordinates(region)).any():
            given = self.entries.things[self.entries.which[some[0]]]
            if self.formulator.is_automatic and given is region:
                f = formulate(region, "multiple_choice", sense=self.formulator.sense)
                for e in some:
                    self.made[e] = f
                return wide.wide_region(f, region, some, switched)
            c = int(spread.argmax())
            self.cautions.append(
                f"coordinate {c + 1} spans {np.ptp(region.points[:, c]):g}, so a "
                "binary within a solver's tolerance of 0 can move it; give add_to the "
                "region with no method, cover or codes, or shorten its widest piece"
            )
        placed = Placed.of([region])
        if switched and (abs(placed.origins) > scale.safe_sizes(region)).any():
            part = patterns.coordinates(shape, some, placed)
            return wide.far_origin(part, region, shape.sense)
        return None
