"""A composed cover taken apart, into families of levels that have one statement."""

from collections.abc import Iterator

from attrs import field, frozen

from bicliques.core.cover import Cover
from bicliques.core.terms import STATED
from bicliques.core.walks import Answering, on_demand
from bicliques.symbolic.expressions import ZERO, Expr, all_of
from bicliques.symbolic.induction import AT, INDUCTION, SMALLER
from bicliques.symbolic.nodes import AnyNode, NoFormula, shape_of
from bicliques.symbolic.nodesets import NodeSet
from bicliques.symbolic.steps import Step, SymbolicTerm, depth_of, nodes_of


@frozen
class Guard:
    """The `node` must be one of these `nodes`, or else it has no side."""

    nodes: NodeSet
    node: AnyNode


@frozen
class NewLevel:
    """A level that a lemma adds, by the conditions for its two sides."""

    a: Expr
    b: Expr


@frozen(cache_hash=True)
class LevelFamily:
    """A node has the sides that its `key` has in the `source`, if the `guards` hold.

    The source is a statement, an ordinary cover, a stick, an induction, a step that
    has a theorem, or a new level.
    """

    source: "Step | NewLevel" = field(
        eq=lambda x: x if isinstance(x, NewLevel) else id(x)
    )
    key: AnyNode
    guards: tuple[Guard, ...] = ()

    @property
    def applies(self) -> Expr:
        return all_of(guard.nodes.contains(guard.node) for guard in self.guards)


def has_levels(family: LevelFamily) -> bool:
    return isinstance(family.source, NewLevel) or depth_of(family.source) != ZERO


def level_families(cover: Step, node: AnyNode, use_theorems: bool) -> list[LevelFamily]:
    """Those of one of the cover's nodes, in order and without repeats. With
    `use_theorems`, a step that has a theorem is not opened."""

    def opened(family: LevelFamily) -> Answering[LevelFamily, list[LevelFamily]]:
        one = family.source
        if isinstance(one, Cover | NewLevel) or one.lemma == STATED:
            return [family]
        if one.effect.merging or one.lemma in (INDUCTION, SMALLER, AT):
            return [family]
        if use_theorems and one.known:
            return [family]
        found: dict[LevelFamily, None] = {}
        for inner in _one_step_down(one, family):
            found |= dict.fromkeys((yield inner))
        return list(found)

    return on_demand(LevelFamily(cover, node), opened)


def _one_step_down(one: SymbolicTerm, family: LevelFamily) -> Iterator[LevelFamily]:
    effect = one.effect
    if shape_of(family.key) != effect.nodes.shape:
        raise NoFormula("a union has nodes of several shapes")
    for i, operand in enumerate(one.inputs):
        key, guards = effect.key(i, family.key), family.guards
        if effect.keys_may_miss and (own := nodes_of(operand)) != effect.nodes:
            guards = tuple(dict.fromkeys([*guards, Guard(own, key)]))
        yield LevelFamily(operand, key, guards)
    if effect.new_level is not None:
        assert isinstance(family.key, Expr)
        yield LevelFamily(
            NewLevel(*effect.new_level(family.key)), family.key, family.guards
        )
