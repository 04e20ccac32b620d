"""The mark on a cover that was made for a disjunction which is not pairwise.

Such a cover allows some infeasible set, so alone it is a wrong model. Its mark names
one such set. A combinator renames, copies and drops nodes, and may add levels, so the
mark of its result is worked out again, from the disjunction that it first came from.
"""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
from attrs import evolve, field, frozen

from bicliques.core import words
from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Family
from bicliques.core.nodes import Array, Node, Nodes, in_order
from bicliques.linear.arrays import KeepsArrays, content, read_only

Obstruction: TypeAlias = frozenset[Node] | Disjunction | None
"""An infeasible set; or, where there was no time to look for one, its disjunction."""

UNKNOWN_SET: frozenset[Node] = frozenset()  # it may allow one that we cannot name
_MOST_TRIED = 1000  # infeasible sets


@frozen
class Origin(KeepsArrays):
    """Node i of a cover stands for position `image[i]` of the `family`, or for none
    if that is -1. With no family, the one infeasible set is all `size` positions."""

    family: Family | None
    size: int
    image: Array = field(converter=read_only, eq=content)

    @staticmethod
    def of(infeasible: Disjunction | frozenset[Node], nodes: Nodes) -> "Origin":
        if isinstance(infeasible, Disjunction):
            own, family = infeasible.nodes, infeasible.family
        else:
            own, family = Nodes(in_order(infeasible)), None
        return Origin(family, len(own), nodes.within(own))

    def lifted(self, image: Array) -> "Origin":
        """For new nodes, of which the i-th stands for our node `image[i]`."""
        return evolve(self, image=np.append(self.image, -1)[image])

    @property
    def has_copies(self) -> bool:
        used = self.image[self.image >= 0]
        return len(np.unique(used)) < len(used)

    def infeasible_sets(self) -> Iterator[Array]:
        """Those whose members all still have a node, by the first such node of each."""
        present, first = np.unique(self.image, return_index=True)
        present, first = present[present >= 0], first[present >= 0]
        if self.family is not None:
            for members in self.family.large_sets_among(present):
                yield first[present.searchsorted(members)]
        elif len(present) == self.size:
            yield first


def allowed_set(
    origins: Sequence[Origin], nodes: Nodes, sides: Array
) -> frozenset[Node] | None:
    """An infeasible set of some origin that these levels allow. None if they allow
    none, and `UNKNOWN_SET` if that is not sure."""
    is_sure = True
    for origin in origins:
        for tried, members in enumerate(origin.infeasible_sets(), 1):
            if not words.cuts_any(sides, members):
                return frozenset(nodes.at(members))
            if origin.has_copies or tried == _MOST_TRIED:
                is_sure = False  # other copies, or later sets, may be uncut
                break
    return None if is_sure else UNKNOWN_SET
