"""A derivation as a term: a lemma, its arguments, and the terms of its operands."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from attrs import field, frozen

from bicliques.core import words
from bicliques.core.disjunction import Disjunction
from bicliques.core.nodes import Array, Node, Nodes
from bicliques.linear.arrays import content, read_only

Obstruction: TypeAlias = frozenset[Node] | Disjunction | None

GIVEN, SEARCHED = "given", "searched"


@frozen(repr=False)
class Levels:
    """Levels that no lemma made, as a table of sides."""

    nodes: Nodes
    sides: Array = field(converter=read_only, eq=content)

    def positions(self) -> Iterator[tuple[Array, Array]]:
        for level in self.sides:
            yield np.flatnonzero(level == words.A), np.flatnonzero(level == words.B)

    def __repr__(self) -> str:
        return f"<{len(self.sides)} levels>"


@frozen(repr=False)
class Bicliques:
    """Many small bicliques: the positions of all their As, end to end, those of all
    their Bs, and a row of two sizes for each."""

    nodes: Nodes
    a: Array = field(converter=read_only, eq=content)
    b: Array = field(converter=read_only, eq=content)
    sizes: Array = field(converter=read_only, eq=content)

    def positions(self) -> Iterator[tuple[Array, Array]]:
        i = j = 0
        for m, n in self.sizes.tolist():
            yield self.a[i : i + m], self.b[j : j + n]
            i, j = i + m, j + n

    def __repr__(self) -> str:
        return f"<{len(self.sizes)} bicliques>"


@frozen(repr=False)
class Key:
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


@frozen(cache_hash=True, repr=False)
class Term:
    """How a cover of this `depth`, on this many `nodes`, was made.

    `lemma` is the public function that was called, on the covers of `operands` and
    with `arguments` by name; or it is "given" or "searched". `parts` are the operands
    of a combinator, or the inside of a closed form. A `title` is only a heading.

    `verified` is a disjunction that the cover was checked against. An `obstruction` is
    an infeasible set, of a disjunction that the cover was made for, which no cover can
    forbid. Where there was no time to look for one, it is that disjunction.
    """

    lemma: str
    arguments: tuple[tuple[str, Any], ...]
    parts: tuple["Term", ...]
    nodes: int
    depth: int
    title: str | None = None
    obstruction: Obstruction = None
    verified: Disjunction | None = None

    @property
    def rule(self) -> str:
        """The heading that `explain` shows."""
        return self.lemma if self.title is None else self.title

    @property
    def is_literal(self) -> bool:
        return self.lemma in (GIVEN, SEARCHED)

    @property
    def is_closed_form(self) -> bool:
        return self.lemma.startswith("covers.")

    @property
    def operands(self) -> tuple["Term", ...]:
        return () if self.is_literal or self.is_closed_form else self.parts

    @property
    def allowed(self) -> frozenset[Node] | None:
        """The infeasible set, if there is one."""
        found = self.obstruction
        return found.obstruction if isinstance(found, Disjunction) else found

    def argument(self, name: str) -> Any:
        return dict(self.arguments).get(name)

    def walk(self, *, inside: bool = False) -> list["Term"]:
        """Each term once, after its operands; with `inside`, closed forms' too."""
        done: dict[int, Term] = {}
        pending = [self]
        while pending:
            top = pending[-1]
            needs = top.parts if inside and top.is_closed_form else top.operands
            if left := [part for part in needs if id(part) not in done]:
                pending += reversed(left)
            else:
                done.setdefault(id(top), pending.pop())
        return list(done.values())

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
