"""A derivation, for one size or for all: a lemma, its arguments and its operands."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve, field, fields, frozen

from bicliques.core import words
from bicliques.core.disjunction import Disjunction
from bicliques.core.marks import Obstruction, Origin
from bicliques.core.nodes import Array, Node, Nodes
from bicliques.core.walks import bottom_up
from bicliques.linear.arrays import KeepsArrays, content, read_only


@frozen(repr=False)
class Levels(KeepsArrays):
    """Levels that no lemma made, as a table of sides."""

    nodes: Nodes
    sides: Array = field(converter=read_only, eq=content)

    def positions(self) -> Iterator[tuple[Array, Array]]:
        for level in self.sides:
            yield np.flatnonzero(level == words.A), np.flatnonzero(level == words.B)

    def __repr__(self) -> str:
        return f"<{len(self.sides)} levels>"


@frozen(repr=False)
class Bicliques(KeepsArrays):
    """Many small bicliques: the positions of all their As, end to end, those of all
    their Bs, and a row of two sizes for each."""

    nodes: Nodes
    a: Array = field(converter=read_only, eq=content)
    b: Array = field(converter=read_only, eq=content)
    sizes: Array = field(converter=read_only, eq=content)

    @staticmethod
    def of(nodes: Nodes, a: Array, b: Array, sizes: list[int]) -> "Bicliques":
        rows = np.array(sizes, np.int32).reshape(-1, 2)
        return Bicliques(nodes, compact(a, len(nodes)), compact(b, len(nodes)), rows)

    def positions(self) -> Iterator[tuple[Array, Array]]:
        i = j = 0
        for m, n in self.sizes.tolist():
            yield self.a[i : i + m], self.b[j : j + n]
            i, j = i + m, j + n

    def __repr__(self) -> str:
        return f"<{len(self.sizes)} bicliques>"


@frozen(repr=False)
class Key(KeepsArrays):
    """The function from `nodes[i]` to `values[image[i]]`, or to None for -1."""

    nodes: Nodes
    values: Nodes
    image: Array = field(converter=read_only, eq=content)

    def items(self) -> Iterator[tuple[Node, Node]]:
        for node, at in zip(self.nodes, self.image.tolist(), strict=True):
            yield node, None if at < 0 else self.values[at]

    def __repr__(self) -> str:
        return f"<a key for {len(self.nodes)} nodes>"


def compact(positions: Array, n: int) -> Array:
    """Positions from -1 to n, in the narrowest integers."""
    return positions.astype(np.min_scalar_type(-n - 1), copy=False)


# The lemmas of the terms that no combinator made.
GIVEN, SEARCHED, STATED, NAMED = "given", "searched", "stated", "named"
CLOSED_FORM = "covers."  # and then its name
UNION = "union"  # the one lemma whose steps are spliced into each other


@frozen(eq=False, repr=False)
class Term:
    """How a cover of this `depth`, on this many `nodes`, was made.

    `lemma` is the public function that was called, on the covers of `operands` and
    with `arguments` by name; or it is "given" or "searched". `parts` are the operands
    of a combinator, or the inside of a closed form. A `title` is only a heading.

    `verified` is a disjunction that the cover was checked against. `obstruction` and
    `origins` are its mark, as `core/marks.py` explains. In a cover for every size,
    `nodes` and `depth` are formulas, as `symbolic/steps.py` explains.
    """

    lemma: str
    arguments: tuple[tuple[str, Any], ...]
    parts: tuple["Term", ...]
    nodes: Any
    depth: Any
    title: str | None = None
    obstruction: Obstruction = None
    verified: Disjunction | None = None
    origins: tuple[Origin, ...] = ()
    is_marked_by_hand: bool = False

    @property
    def rule(self) -> str:
        """The heading that `explain` shows."""
        return self.lemma if self.title is None else self.title

    @property
    def is_literal(self) -> bool:
        return self.lemma in (GIVEN, SEARCHED, STATED)

    @property
    def is_closed_form(self) -> bool:
        return self.lemma.startswith(CLOSED_FORM)

    @property
    def is_named(self) -> bool:
        return self.lemma == NAMED

    @property
    def operands(self) -> tuple["Term", ...]:
        return () if self.is_literal or self.is_closed_form else self.parts

    @property
    def allowed(self) -> frozenset[Node] | None:
        """An infeasible set that the cover allows, or `UNKNOWN_SET`; or else None."""
        found = self.obstruction
        return found.obstruction if isinstance(found, Disjunction) else found

    def argument(self, name: str) -> Any:
        return dict(self.arguments).get(name)

    def under(self, lemma: str, title: str, arguments: Mapping[str, object]) -> "Term":
        """A step that only gives this one a name, and so keeps its size and mark."""
        return evolve(
            self,
            lemma=lemma,
            arguments=tuple(arguments.items()),
            parts=(self,),
            title=title,
            verified=None,
            is_marked_by_hand=False,
        )

    def walk(
        self, below: Callable[["Term"], Iterable["Term"]] = attrgetter("operands")
    ) -> list["Term"]:
        """Each term once, after those that are `below` it."""
        return bottom_up(self, below)

    def own_fields(self) -> Mapping[str, Hashable]:
        """All that it holds but its parts."""
        names = (x.name for x in fields(Term) if x.name != "parts")
        return {name: getattr(self, name) for name in names}

    def distinct(self) -> "Distinct":
        found: dict[Hashable, int] = {}
        place: dict[int, int] = {}
        for term in self.walk(attrgetter("parts")):
            parts = tuple(place[id(part)] for part in term.parts)
            step = tuple(term.own_fields().values()), parts
            place[id(term)] = found.setdefault(step, len(found))
        return Distinct(list(found), place)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Term):
            return NotImplemented
        return self is other or self.distinct().steps == other.distinct().steps

    def __hash__(self) -> int:
        return hash((self.lemma, self.nodes, self.depth, self.title))

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle it as a flat list, since `pickle` and `deepcopy` would recurse."""
        terms = self.walk(attrgetter("parts"))
        place = {id(term): i for i, term in enumerate(terms)}
        steps = [(x.own_fields(), [place[id(part)] for part in x.parts]) for x in terms]
        return from_flat, (steps,)

    # A derivation also reads as this tuple of five.
    def __iter__(self) -> Iterator[Any]:
        return iter((self.rule, self.nodes, self.depth, self.parts, self.obstruction))

    def __getitem__(self, at: Any) -> Any:
        return tuple(self)[at]

    def __len__(self) -> int:
        return 5

    def __repr__(self) -> str:
        given = [f"<{part.rule}>" for part in self.operands]
        given += [f"{name}={value!r:.60}" for name, value in self.arguments]
        return f"{self.lemma}({', '.join(given)})"


def from_flat(steps: list[tuple[dict[str, Any], list[int]]]) -> Term:
    terms: list[Term] = []
    for own, parts in steps:
        terms.append(Term(**own, parts=tuple(terms[i] for i in parts)))
    return terms[-1]


class Distinct(NamedTuple):
    """The different `steps` of a derivation, each after its parts; and the `place` in
    that list of every term, by its `id`."""

    steps: list[Hashable]
    place: dict[int, int]
