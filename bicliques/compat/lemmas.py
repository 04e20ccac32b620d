"""A combinator of a user's own, stated in the one record that release 0.4.0 had."""

from collections.abc import Callable
from typing import Any

from attrs import frozen

from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import Array, Nodes
from bicliques.core.steps import Operand, derived
from bicliques.core.terms import Term
from bicliques.render.lemmas import WORDINGS, Wording
from bicliques.render.phrases import Claim, Notation, Operands
from bicliques.storage.calls import CALLEES, Callee

_OURS = frozenset([*CALLEES, "given", "searched", "stated", "named"])


@frozen(kw_only=True, eq=False)
class OldLemma:
    """Making one tells `proof`, `latex`, `source` and `load` of it."""

    combinator: Callable[..., Any]
    on_graphs: Callable[..., Any] | None
    citation: str
    claim: Callable[[Term, Operands], Claim]
    notation: Notation
    keywords: tuple[str, ...] = ()
    least_nodes: Callable[..., int] = lambda *_, **__: 0
    compares_levels: bool = False

    def __attrs_post_init__(self) -> None:
        if self.name in _OURS:
            raise InvalidInput(f"there is already a lemma called {self.name}")
        WORDINGS[self.name] = Wording(self.citation, self.claim, self.notation)
        CALLEES[self.name] = Callee(
            self.combinator, self.least_nodes, self.keywords, self.compares_levels
        )

    @property
    def name(self) -> str:
        return self.combinator.__name__

    def result(
        self, nodes: Nodes, sides: Array, /, *operands: Operand, **arguments: Any
    ) -> Cover:
        return derived(self.name, nodes, sides, *operands, **arguments)

    def lifted(
        self, cover: Cover, nodes: Nodes, image: Array, /, **arguments: Any
    ) -> Cover:
        sides = words.pullback(cover.sides, image)
        return self.result(nodes, sides, Operand(cover, image), **arguments)
