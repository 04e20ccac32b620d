"""The lemmas as laws: a combinator's result covers what its graph operation gives.

>>> product.check(max_examples=10)
>>> union.check(lambda a, b: a)
Traceback (most recent call last):
bicliques.testing.checking.Counterexample: on ...
"""

from collections.abc import Callable
from typing import Any

from attrs import frozen
from hypothesis import strategies as st

from bicliques import combinators, graphs
from bicliques.core.arguments import expect
from bicliques.core.cover import Cover
from bicliques.core.errors import InvalidCover
from bicliques.testing.checking import search
from bicliques.testing.strategies import Draw, arguments, covers, fitting_bicliques
from bicliques.verification import verify


@frozen
class Law:
    """The combinator called `name` covers the graph that `bicliques.graphs` gives,
    with its nodes in that order, in at most `extra` levels more than it was given."""

    name: str
    extra: int = 0

    def holds(
        self, *given: Any, combinator: Callable[..., Cover] | None = None
    ) -> None:
        """Raise `InvalidCover` unless the law holds for these arguments."""
        made = (combinator or getattr(combinators, self.name))(*given)
        as_graphs = (x.graph if isinstance(x, Cover) else x for x in given)
        graph = getattr(graphs, self.name)(*as_graphs)
        verify(expect("the result", made, Cover), graph)
        if made.nodes != graph.nodes:
            raise InvalidCover("the nodes are in the wrong order")
        most = self.extra + sum(x.depth for x in given if isinstance(x, Cover))
        if made.depth > most:
            raise InvalidCover(f"the depth is {made.depth}, and the lemma gives {most}")

    def check(
        self,
        combinator: Callable[..., Cover] | None = None,
        *,
        max_examples: int = 100,
        seed: int = 0,
    ) -> None:
        """Try the law on our combinator or yours; raise a shrunk `Counterexample`."""
        search(
            lambda given: self.holds(*given, combinator=combinator),
            _cases(self.name),
            max_examples,
            seed,
        )


@st.composite
def _cases(draw: Draw, name: str) -> tuple[Any, ...]:
    cover = draw(covers(max_nodes=6))
    if name in ("product", "union"):
        return cover, draw(covers(max_nodes=6))
    if name == "stick":
        return draw(fitting_bicliques(cover)), cover.graph
    return cover, *arguments(draw, name, cover, 18)


product = Law("product")
union = Law("union")
reflect_double = Law("reflect_double", extra=1)
stick = Law("stick", extra=1)
group_by_blocks = Law("group_by_blocks")
relabel = Law("relabel")
restrict = Law("restrict")

ALL = (product, union, reflect_double, stick, group_by_blocks, relabel, restrict)
