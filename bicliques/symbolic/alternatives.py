"""The alternatives of a disjunction for every size, as its user stated them."""

from collections.abc import Callable

from attrs import frozen

from bicliques.symbolic.expressions import (
    Expr,
    Formula,
    Name,
    Values,
    exists,
)
from bicliques.symbolic.nodes import AnyNode, coordinates
from bicliques.symbolic.nodesets import Ranges
from bicliques.symbolic.unknowns import Symbolic, replaced, unknowns_in


@frozen
class Alternatives(Symbolic):
    """There is one for each of the `indices`. `holds` takes the coordinates of a node,
    and then those of an alternative."""

    indices: Ranges
    holds: Formula

    @property
    def unknowns(self) -> frozenset[Name]:
        return unknowns_in((self.indices, self.holds))

    def replacing(self, values: Values) -> "Alternatives":
        return Alternatives(*replaced((self.indices, self.holds), values))

    def has(self, alternative: AnyNode, node: AnyNode) -> Expr:
        return self.holds(*coordinates((node, alternative)))

    def some(self, role: str, condition: Callable[[AnyNode], Expr]) -> Expr:
        """Some alternative meets the condition."""
        ranges = self.indices.hull(self.indices.names(role))
        return exists(ranges, condition(self.indices.node(role)))

    def share(self, u: AnyNode, v: AnyNode) -> Expr:
        return self.some("shared", lambda one: self.has(one, u) & self.has(one, v))
