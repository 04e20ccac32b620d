"""The records that an induction's steps hold. `algebra/induction.py` makes them."""

from attrs import field, frozen

from bicliques.symbolic.expressions import (
    Expr,
    Formula,
    Given,
    Key,
    Lookup,
    Name,
    Values,
    apply,
    names_in,
    symbol,
)
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.unknowns import Symbolic, replaced, unknowns_in

# The lemmas of those steps. A step AT is the one below it at other sizes, so that
# `subs` never rewrites the inside of an induction.
INDUCTION, SMALLER, AT = "by_induction", "smaller", "at"


@frozen
class Hypothesis(Symbolic):
    """The cover that is being defined covers the `graph`, with its nodes in that order,
    and in at most the `claimed` depth if there is one. The `token` tells apart two
    inductions while they are being stated."""

    graph: SymbolicGraph
    claimed: Expr | None
    token: object = field(eq=False, factory=object, repr=False)

    @property
    def sizes(self) -> list[Name]:
        """Those whose sum must fall."""
        names = sorted(x for x in self.graph.unknowns if not x.is_data)
        return list({name.key: name for name in names}.values())

    @property
    def measure(self) -> Expr:
        return apply(Op.SUM, *map(symbol, self.sizes))

    @property
    def depth(self) -> Expr:
        """With no claim, it is some unknown function t of the sizes."""
        if self.claimed is not None:
            return self.claimed
        unknown = Name("t", "depth", arity=len(self.sizes))
        return apply(Op.DATA, *map(symbol, self.sizes), detail=unknown)

    @property
    def unknowns(self) -> frozenset[Name]:
        return unknowns_in((self.graph, self.claimed))

    def replacing(self, values: Values) -> "Hypothesis":
        raise AssertionError("values go into the step AT, above an induction")


@frozen
class Substitution(Symbolic):
    """A value for each unknown of the step below. It may be that unknown itself."""

    pairs: tuple[tuple[Name, Given], ...]

    @staticmethod
    def identity(unknowns: frozenset[Name]) -> "Substitution":
        return Substitution(tuple((x, itself(x)) for x in sorted(unknowns)))

    @property
    def changes(self) -> list[tuple[Name, Given]]:
        return [(name, value) for name, value in self.pairs if value != itself(name)]

    @property
    def values(self) -> dict[Key, Given]:
        return {name.key: value for name, value in self.changes}

    @property
    def unknowns(self) -> frozenset[Name]:
        return names_in(value for _, value in self.pairs)

    def replacing(self, values: Values) -> "Substitution":
        def changed(value: Given) -> Given:
            if isinstance(value, Formula) and (name := value.plain_data) is not None:
                return values.get(name.key, value)
            return value if isinstance(value, Lookup) else replaced(value, values)

        return Substitution(tuple((name, changed(x)) for name, x in self.pairs))


def itself(name: Name) -> Given:
    if name.arity is None:
        return symbol(name)
    return Formula.of(name.arity, lambda *at: apply(Op.DATA, *at, detail=name))
