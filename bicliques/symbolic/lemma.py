"""The `Lemma` record: all that the rest of the library knows about a combinator."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from attrs import frozen

from bicliques.core import words
from bicliques.core.arguments import expect
from bicliques.core.cover import Cover
from bicliques.core.marks import UNKNOWN_SET, Origin, allowed_set
from bicliques.core.nodes import Array, Nodes
from bicliques.core.terms import Term
from bicliques.render.phrases import Claim, Notation, Operands

LEMMAS: dict[str, "Lemma"] = {}  # by name; making one enters it here


class Operand(NamedTuple):
    """A cover that a combinator was given. Node i of the result stands for its node
    `image[i]`, or for none if that is -1. With no image, nodes go by their labels."""

    cover: Cover
    image: Array | None = None


@frozen(kw_only=True, eq=False)
class Lemma:
    """A combinator, and what `explain`, `proof`, `latex`, `source` and `load` need."""

    combinator: Callable[..., Any]
    on_graphs: Callable[..., Any] | None  # the graph that its result covers
    citation: str  # the heading of its step in a proof
    claim: Callable[[Term, Operands], Claim]  # that step's sentence
    notation: Notation

    # The arguments that `source` writes with their names.
    keywords: tuple[str, ...] = ()
    # Given its arguments, with a number of nodes for each cover or graph: a number of
    # nodes that its result must have. `load` sees by this that a file is false.
    least_nodes: Callable[..., int] = lambda *_, **__: 0
    # Does it compare each level with the others? `load` bounds that work beforehand.
    compares_levels: bool = False
    # Is f(f(a, b), c) kept as f(a, b, c)?
    is_associative: bool = False

    # Its `Rule` for symbolic operands, given their node sets and its other arguments.
    on_symbols: Callable[..., Any] | None = None
    # The most levels of such a step, given its operands' and its other arguments.
    depth: Callable[..., Any] = lambda *depths, **_: sum(depths)
    # The cover that a symbolic step gives at some sizes, if that is not simply the
    # combinator of its operands at those sizes.
    at_sizes: Callable[..., Cover] | None = None

    def __attrs_post_init__(self) -> None:
        LEMMAS[self.name] = self

    @property
    def name(self) -> str:
        return self.combinator.__name__

    def result(
        self,
        nodes: Nodes,
        sides: Array,
        /,
        *operands: Operand,
        title: str | None = None,
        **arguments: Any,
    ) -> Cover:
        """The cover with this table of sides, which remembers that the combinator made
        it. `arguments` are the combinator's others, by name and in order."""
        parts = self._parts([operand.cover.derivation for operand in operands])
        cover = Cover.by(self.name, nodes, sides, *parts, title=title, **arguments)
        return _with_inherited_mark(cover, operands)

    def lifted(
        self, cover: Cover, nodes: Nodes, image: Array, /, **arguments: Any
    ) -> Cover:
        """The `result` in which `nodes[i]` has the sides of `cover.nodes[image[i]]`."""
        sides = words.pullback(cover.sides, image)
        return self.result(nodes, sides, Operand(cover, image), **arguments)

    def _parts(self, terms: list[Term]) -> list[Term]:
        """So that a long chain such as a | b | c | ... is one step."""
        parts: list[Term] = []
        for term in terms:
            has_note = term.verified is not None or term.is_marked_by_hand
            if self.is_associative and term.lemma == self.name and not has_note:
                # Without this, c = c | c would double the list every time.
                present = set(map(id, parts))
                parts += (part for part in term.parts if id(part) not in present)
            else:
                parts.append(term)
        return parts


def as_cover(cover: object) -> Cover:
    return expect("the argument of a combinator", cover, Cover)


def _with_inherited_mark(cover: Cover, operands: Sequence[Operand]) -> Cover:
    origins: dict[Origin, None] = {}
    is_unknown = False
    for operand, image in operands:
        if (allowed := operand.derivation.allowed) is None:
            continue
        own = operand.derivation.origins
        if not own and allowed == UNKNOWN_SET:
            is_unknown = True
        elif not own:
            own = (Origin.of(operand.derivation.obstruction or allowed, operand.nodes),)
        if image is None:
            image = cover.nodes.within(operand.nodes)
        origins.update(dict.fromkeys(origin.lifted(image) for origin in own))
    if (allowed := allowed_set(list(origins), cover.nodes, cover.sides)) is not None:
        return cover.noting(obstruction=allowed, origins=tuple(origins))
    return cover.noting(obstruction=UNKNOWN_SET) if is_unknown else cover
