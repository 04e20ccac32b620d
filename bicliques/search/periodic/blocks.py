"""A code on the blocks of an axis, which cuts the nodes that are far apart along it."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from bicliques.algebra.group_by_blocks import group_by_blocks
from bicliques.algebra.lift import lifted_along
from bicliques.core.nodes import Array
from bicliques.covers.symbolic import binary_code, gray_code
from bicliques.search.periodic.samples import Pairs, Sample
from bicliques.symbolic.bounds import at_least
from bicliques.symbolic.cover import SymbolicCover
from bicliques.symbolic.expressions import ONE, Expr, Range, ceiling

LONGEST = 16  # block, or period of a constraint


class Code(NamedTuple):
    """Along an `axis`, node v is in block ceil((v + shift) / size). A Gray code cuts
    blocks that are 2 or more `apart`, and binary digits those that are 1 or more."""

    axis: int
    size: int
    shift: int
    apart: int

    def cuts(self, sample: Sample, pairs: Pairs) -> Array:
        blocks = (sample.points[:, self.axis] + self.shift - 1) // self.size
        return cast(Array, abs(blocks[pairs.u] - blocks[pairs.v]) >= self.apart)

    def cover(self, own: Range) -> SymbolicCover:
        """On the nodes of its axis."""
        code = gray_code if self.apart == 2 else binary_code

        def block(v: Expr) -> Expr:
            first, at = ((x + self.shift) / self.size for x in (own.first, v))
            return ceiling(at) - ceiling(first) + 1

        blocks = code(at_least(1, block(own.last)))
        if own.first == ONE and not self.shift and at_least(1, own.last) == own.last:
            return (
                code(own.last)
                if self.size == 1
                else group_by_blocks(blocks, self.size, own.last)
            )
        return lifted_along(blocks, own, block)

    def __str__(self) -> str:
        return (
            f"{'a Gray code' if self.apart == 2 else 'digits'} on blocks of {self.size}"
        )


def codes_along(axis: int, samples: Sequence[Sample]) -> list[Code]:
    """Each code on its least blocks, if it cuts no friends and is needed."""
    if _is_local(axis, max(samples, key=lambda x: len(x.points))):
        return []
    found: list[Code] = []
    for apart in 1, 2:
        each = (
            Code(axis, size, shift, apart)
            for size in range(1, LONGEST + 1)
            for shift in range(size)
        )
        fitting = (
            code
            for code in each
            if not any(code.cuts(x, x.friends).any() for x in samples)
        )
        if (code := next(fitting, None)) and all(code.size < x.size for x in found):
            found.append(code)
    return found


def _is_local(axis: int, sample: Sample) -> bool:
    """Are the open pairs all close together along it?"""
    along = sample.points[:, axis]
    gaps = abs(along[sample.open.u] - along[sample.open.v])
    return bool(not len(gaps) or 3 * gaps.max() < np.ptp(along))
