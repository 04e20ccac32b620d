"""A `Lemma` is a combinator's mathematics: what it does to covers, to their graphs, and
to the nodes of a cover for every size. Each file in `algebra/` has one."""

from collections.abc import Callable

from attrs import frozen

from bicliques.core.errors import InvalidInput
from bicliques.symbolic.expressions import TRUE, Expr, apply
from bicliques.symbolic.graph import AnyGraph
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodes import AnyNode
from bicliques.symbolic.nodesets import NodeSet


@frozen
class Merging:
    """Levels whose indices agree modulo the `moduli` become one; with none, all do.
    They must fit `within` a graph."""

    within: AnyGraph
    moduli: tuple[Expr, ...]


def same_node(operand: int, node: AnyNode) -> AnyNode:
    return node


@frozen
class Effect:
    """What a combinator does for every size. The result has these `nodes`, and each has
    the sides that its `key(i, node)` has in operand number i."""

    nodes: NodeSet
    key: Callable[[int, AnyNode], AnyNode] = same_node
    keys_may_miss: bool = False  # can a key be no node of its operand?
    new_level: Callable[[Expr], tuple[Expr, Expr]] | None = None  # its A and its B
    merging: Merging | None = None
    requires: Expr = TRUE  # or else the combinator refuses


@frozen
class Lemma:
    """`effect` is given the `NodeSet` of each operand, and the other arguments by name.
    `depth` is given the operands' depths in the same way, and bounds the result's."""

    combinator: Callable[..., object]
    on_graphs: Callable[..., object] | None = None
    effect: Callable[..., Effect] | None = None
    depth: Callable[..., Expr] = lambda *depths, **_: apply(Op.SUM, *depths)

    @property
    def name(self) -> str:
        return self.combinator.__name__


LEMMAS: dict[str, Lemma] = {}  # by name; `algebra/__init__.py` lists them


def register(*lemmas: Lemma) -> None:
    """A derivation names its lemmas, so no name may change its meaning."""
    for lemma in lemmas:
        if LEMMAS.setdefault(lemma.name, lemma) is not lemma:
            raise InvalidInput(f"there is already a lemma called {lemma.name}")
