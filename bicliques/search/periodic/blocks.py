"""A code on the blocks of an axis, which cuts the nodes that are far apart along it."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple, cast

import numpy as np

from bicliques.algebra.group_by_blocks import group_by_blocks
from bicliques.algebra.lift import lifted_along
from bicliques.core.nodes import Array
from bicliques.covers.symbolic import binary_code, chain_code, gray_code
from bicliques.search.periodic.samples import Pairs, Sample
from bicliques.symbolic.bounds import at_least, is_surely_whole
from bicliques.symbolic.cover import SymbolicCover
from bicliques.symbolic.expressions import ONE, Expr, Range, ceiling

_LONGEST = 16  # nodes of a block


class Code(NamedTuple):
    """Along an `axis`, node v is in block ceil((v + shift) / size). A window is a block
    and the first `shared` nodes of the next. The code cuts nodes in no common window.

    With none shared it is binary digits, and with all a Gray code.
    """

    axis: int
    size: int
    shift: int
    shared: int

    @property
    def has_windows(self) -> bool:
        return 0 < self.shared < self.size

    def cuts(self, sample: Sample, pairs: Pairs) -> Array:
        last, place = np.divmod(sample.points[:, self.axis] + self.shift - 1, self.size)
        first = last - (place < self.shared)  # of the windows that hold each node
        return cast(
            Array, (first[pairs.u] > last[pairs.v]) | (first[pairs.v] > last[pairs.u])
        )

    def cover(self, own: Range) -> SymbolicCover:
        """On the nodes of its axis."""

        def block(v: Expr, later: int = 0) -> Expr:
            first, at = ((x + self.shift) / self.size for x in (own.first, v - later))
            return (at if is_surely_whole(at) else ceiling(at)) - ceiling(first) + 1

        if self.has_windows:
            # Shared nodes go to the odd points of the chain, and others between them.
            windows = chain_code(at_least(1, block(own.last, self.shared)))
            return lifted_along(
                windows, own, lambda v: block(v) + block(v, self.shared)
            )
        code = gray_code if self.shared else binary_code
        blocks = code(at_least(1, block(own.last)))
        if own.first != ONE or self.shift or at_least(1, own.last) != own.last:
            return lifted_along(blocks, own, block)
        return (
            code(own.last)
            if self.size == 1
            else group_by_blocks(blocks, self.size, own.last)
        )

    def __str__(self) -> str:
        if self.has_windows:
            return f"a Gray code on windows of {self.size + self.shared}"
        return f"{'a Gray code' if self.shared else 'digits'} on blocks of {self.size}"


def codes_along(axis: int, samples: Sequence[Sample]) -> list[Code]:
    """Those on the least blocks that cut no friends, if any code is needed."""
    if _is_local(axis, max(samples, key=lambda x: len(x.points))):
        return []

    def fits(code: Code) -> bool:
        return not any(code.cuts(x, x.friends).any() for x in samples)

    def first(shapes: Iterable[tuple[int, int]]) -> list[Code]:
        each = (
            Code(axis, size, shift, shared)
            for size, shared in shapes
            for shift in range(size)
        )
        return list(islice(filter(fits, each), 1))

    sizes = range(1, _LONGEST + 1)
    digits, gray = first((x, 0) for x in sizes), first((x, x) for x in sizes)
    if not gray or (digits and digits[0].size == gray[0].size):
        return digits
    # On one axis there is time to try longer blocks too.
    least, is_line = gray[0].size, samples[0].points.shape[1] == 1
    longer = range(least, least + (2 if is_line else 1))
    chains = (first((size, shared) for shared in range(1, size)) for size in longer)
    # Windows that could start anywhere follow no structure, and gain little.
    aligned = (
        x for found in chains for x in found if not fits(x._replace(shift=x.shift + 1))
    )
    return [*digits, *gray, *aligned]


def _is_local(axis: int, sample: Sample) -> bool:
    """Are the open pairs all close together along it?"""
    along = sample.points[:, axis]
    gaps = abs(along[sample.open.u] - along[sample.open.v])
    return bool(not len(gaps) or 3 * gaps.max() < np.ptp(along))
