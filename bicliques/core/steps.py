"""The covers that the library makes, each with the step of derivation that made it."""

from collections.abc import Sequence
from typing import NamedTuple

from bicliques.core import words
from bicliques.core.arguments import expect
from bicliques.core.cover import Cover
from bicliques.core.marks import UNKNOWN_SET, Origin, allowed_set
from bicliques.core.nodes import Array, Nodes
from bicliques.core.terms import CLOSED_FORM, GIVEN, Levels, Term


class Operand(NamedTuple):
    """A cover that a combinator was given. Node i of the result stands for its node
    `image[i]`, or for none if that is -1. With no image, nodes go by their labels."""

    cover: Cover
    image: Array | None = None


def as_cover(cover: object) -> Cover:
    return expect("the argument of a combinator", cover, Cover)


def derived(
    lemma: str,
    nodes: Nodes,
    sides: Array,
    /,
    *operands: Operand,
    title: str | None = None,
    **arguments: object,
) -> Cover:
    """The cover with this table of sides, less the levels with an empty side, as the
    result of a combinator. `arguments` are its others, by name and in order."""
    table = words.two_sided_levels(sides)
    parts = tuple(operand.cover.derivation for operand in operands)
    term = Term(lemma, tuple(arguments.items()), parts, len(nodes), len(table), title)
    return _with_inherited_mark(Cover.implicit(nodes, table, term), operands)


def tabulated(title: str, nodes: Nodes, sides: Array, source: str = GIVEN) -> Cover:
    """The same for a table that no lemma accounts for. It is `GIVEN` or `SEARCHED`."""
    levels = Levels(nodes, words.two_sided_levels(sides))
    return derived(source, nodes, levels.sides, title=title, levels=levels)


def closed_form(
    cover: Cover, name: str, title: str | None = None, /, **arguments: object
) -> Cover:
    """An equal cover, as the result of `covers.name(**arguments)`."""
    term = cover.derivation.under(CLOSED_FORM + name, title or name, arguments)
    return Cover.implicit(cover.nodes, cover.sides, term)


def _with_inherited_mark(cover: Cover, operands: Sequence[Operand]) -> Cover:
    """`core/marks.py` says what a mark is."""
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
