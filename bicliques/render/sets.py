"""Covers, schemes, graphs and disjunctions as sets, shortened where they are long."""

from collections.abc import Callable, Sequence
from itertools import islice, pairwise
from math import prod

import numpy as np

from bicliques.core import words
from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Subsets, Windows
from bicliques.core.graph import Graph
from bicliques.core.nodes import Node, Nodes
from bicliques.core.scheme import Scheme
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Ints, Signs
from bicliques.render.layout import (
    Aligned,
    Centred,
    Row,
    Section,
    Table,
    commas,
    enclosed,
    rows,
    spaced,
)
from bicliques.render.measure import width
from bicliques.render.printer import Printer

_RUN = 5  # integers, of which only the ends are shown


class Sets:
    """Sets of these nodes, with at most `most` pieces in a set and lines in a list."""

    def __init__(self, nodes: Nodes, most: int, printer: Printer):
        self.nodes, self.most, self.printer = nodes, most, printer

    def members(self, positions: Ints) -> list[str]:
        """The pieces of a set: a union of a few products, if it is one, or a list."""
        labels = self.nodes.at(positions)
        products = _products(labels)
        if not 0 < len(products) <= min(4, len(labels) / 3):
            return self._listed(labels)
        pieces: list[str] = []
        for factors in products:
            for i, factor in enumerate(factors):
                first, *rest = self._listed(factor)
                sign = r"\times " if i else (r"\cup " if pieces else "")
                pieces += [sign + first, *rest]
        return pieces

    def _listed(self, labels: Sequence[Node]) -> list[str]:
        label = self.printer.label
        ends = np.arange(len(labels) + 1)  # of the runs
        if labels and set(map(type, labels)) == {int}:
            steps = np.diff(
                np.array(labels, object if max(map(abs, labels)) >> 62 else int)
            )
            ends = np.concatenate([[0], np.flatnonzero(steps != 1) + 1, ends[-1:]])
            if len(ends) > _RUN and (steps == steps[0]).all():
                return _braced([*map(label, labels[:2]), r"\ldots", label(labels[-1])])
        runs = [labels[a:b] for a, b in pairwise(ends[: self.most + 1].tolist())]
        items = [
            item
            for run in runs
            for item in (
                map(label, run)
                if len(run) < _RUN
                else [rf"{label(run[0])}, \ldots, {label(run[-1])}"]
            )
        ]
        return self._cut_short(items, len(ends) - 1, f"{len(labels)} nodes")

    def _cut_short(self, items: list[str], count: int, size: str) -> list[str]:
        if count <= self.most:
            return _braced(items)
        return [*_braced([*items, r"\cdots"]), rf"\quad \text{{({size})}}"]

    def lines(
        self, count: int, line: Callable[[int], Sequence[Row]], what: str
    ) -> list[Section]:
        shown = Aligned([line(j) for j in range(min(count, self.most))])
        rest = Centred([rf"\cdots \quad \text{{({count} {what})}}"])
        return [shown, rest] if count > self.most else [shown] if count else []

    def vector(self, entries: Sequence[str]) -> list[str]:
        """The pieces of a tuple."""
        shown = [
            *entries[: 4 * self.most],
            *([r"\cdots"] if len(entries) > 4 * self.most else []),
        ]
        return enclosed("(", commas(shown), ")")

    def ground(self) -> list[Section]:
        return [rows(Row(["J"], "=", self.members(np.arange(len(self.nodes)))))]

    def levels(self, sides: Signs) -> list[Section]:
        def level(j: int) -> list[Row]:
            return [
                Row([f"{name}^{{{j + 1}}}"], "=", self.members(np.flatnonzero(flags)))
                for name, flags in (
                    ("A", sides[j] == words.A),
                    ("B", sides[j] == words.B),
                )
            ]

        return self.lines(len(sides), level, "levels")

    def table(self, sides: Signs) -> list[Section]:
        head = [["j"], ["A^j"], ["B^j"]]
        body = [
            [
                [str(j)],
                *(self.members(np.flatnonzero(level == x)) for x in (words.A, words.B)),
            ]
            for j, level in enumerate(sides, 1)
        ]
        return [Table([head, *body], "rll")]

    def branches(self, scheme: Scheme, first: int = 1) -> list[Section]:
        every = [
            (f"L^{{{j}}}_{{{i}}}", banned)
            for j, level in enumerate(scheme.bans, first)
            for i, banned in enumerate(level, 1)
        ]

        def branch(at: int) -> list[Row]:
            name, banned = every[at]
            pieces = self._listed(self.nodes.at(np.array(banned, int)))
            return [Row([name], r"= J \setminus", pieces)]

        return self.lines(len(every), branch, "branches")

    def edges(self, graph: Graph) -> list[Section]:
        pairs = (zip(*batch, strict=True) for batch in graph.relation.pairs())
        first = list(islice((pair for batch in pairs for pair in batch), self.most + 1))
        sets = [self.members(np.array(pair)) for pair in first[: self.most]]
        return [rows(Row(["E"], "=", self._family(sets, len(first), "and more")))]

    def _family(self, sets: list[list[str]], count: int, size: str) -> list[str]:
        """A set of sets, which breaks inside one only if that is long."""
        pieces = [piece for one in sets for piece in self._kept_together(one, ",")]
        if count > self.most:
            pieces.append(r"\cdots,")
        if not pieces:
            return [r"\emptyset"]
        pieces[-1] = pieces[-1].removesuffix(",") + r"\}"
        pieces[0] = r"\{" + pieces[0]
        return pieces + ([rf"\quad \text{{({size})}}"] if count > self.most else [])

    def _kept_together(self, pieces: list[str], end: str) -> list[str]:
        pieces = [*pieces[:-1], pieces[-1] + end]
        whole = " ".join(pieces)
        return [whole] if width(whole) <= 1.3 * self.printer.room else pieces

    def _alternative(self, disjunction: Disjunction) -> Callable[[int], list[str]]:
        if isinstance(family := disjunction.family, Windows):
            return lambda i: self.members(np.arange(i, i + family.k))
        listed = family.listed()
        return lambda i: self.members(listed.row(i))

    def alternatives(self, disjunction: Disjunction) -> list[Section]:
        """The family of them."""
        family, left = disjunction.family, [r"\mathcal{S}"]
        if isinstance(family, Subsets) and family.count > 20:
            return [rows(Row(left, "=", [rf"\{{S \subseteq J : |S| = {family.k}\}}"]))]
        if family.widest > 6 or (family.count > 8 and self._are_windows(disjunction)):
            every = Row(left, "=", [rf"\{{S_i : 1 \leq i \leq {family.count}\}}"])
            return [rows(every), *self.numbered(disjunction)]
        sets = map(self._alternative(disjunction), range(min(family.count, self.most)))
        size = f"{family.count} alternatives"
        return [rows(Row(left, "=", self._family(list(sets), family.count, size)))]

    def _are_windows(self, disjunction: Disjunction) -> bool:
        numbered = self.nodes == tuple(range(1, len(self.nodes) + 1))
        return numbered and isinstance(disjunction.family, Windows)

    def numbered(self, disjunction: Disjunction) -> list[Section]:
        """Each alternative, as S_i."""
        if disjunction.count > 3 and self._are_windows(disjunction):
            k = disjunction.family.widest
            rest = ["", ", i + 1", rf", \ldots, i + {k - 1}"][min(k - 1, 2)]
            return [rows(Row(["S_i"], "=", [rf"\{{i{rest}\}}"]))]
        each = self._alternative(disjunction)
        return self.named(
            disjunction.count, lambda i: (f"S_{{{i + 1}}}", each(i)), "alternatives"
        )

    def named(
        self, count: int, entry: Callable[[int], tuple[str, list[str]]], what: str
    ) -> list[Section]:
        """Definitions: several to a line if all are short, and otherwise one each."""
        found = list(map(entry, range(min(count, self.most))))
        short = [f"{name} = {' '.join(pieces)}" for name, pieces in found]
        if max(map(width, short), default=0) > 1.6 * self.printer.room:
            return self.lines(
                count, lambda i: [Row([found[i][0]], "=", found[i][1])], what
            )
        return [
            spaced(
                short
                + ([rf"\cdots \text{{ ({count} {what})}}"] if count > self.most else [])
            )
        ]

    def points(self, region: PolytopeUnion) -> list[Section]:
        n = len(self.nodes)

        def entry(i: int) -> tuple[str, list[str]]:
            name = (
                f"p^{{{self.printer.label(self.nodes[i])}}}"
                if i < n
                else f"r^{{{i - n + 1}}}"
            )
            return name, self.vector(list(map(self.printer, region.exact([i])[0])))

        rays = self.named(len(region.rays), lambda k: entry(n + k), "rays")
        return self.named(n, entry, "points") + rays


def _braced(items: Sequence[str]) -> list[str]:
    return enclosed(r"\{", commas(items), r"\}") if items else [r"\emptyset"]


def _products(labels: Sequence[Node]) -> list[list[list[Node]]]:
    """Tuples as disjoint products, each given by its factors; or nothing if they are
    not. First entries go together when the same rests follow them."""
    if not all(type(v) is tuple and 1 < len(v) == len(labels[0]) for v in labels):
        return []
    rests: dict[Node, list[Node]] = {}
    for v in labels:
        rests.setdefault(v[0], []).append(v[1:])
    firsts: dict[tuple[Node, ...], list[Node]] = {}
    for first, rest in rests.items():
        firsts.setdefault(tuple(rest), []).append(first)
    found = []
    for shared, group in firsts.items():
        factors = [list(dict.fromkeys(column)) for column in zip(*shared, strict=True)]
        if prod(map(len, factors)) == len(shared):
            found.append([group, *factors])
        else:
            found += [[group, *more] for more in _products(shared)]
    return found
