"""Covers, schemes, graphs and disjunctions as sets, shortened where they are long."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import islice

import numpy as np
import sympy

from bicliques.core import words
from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Subsets, Windows
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, Nodes
from bicliques.core.scheme import Scheme
from bicliques.geometry.union import PolytopeUnion
from bicliques.render import printer
from bicliques.render.layout import Row, lines_of, section


class Sets:
    """Sets of these nodes, with at most `most` pieces in a set and lines in a list."""

    def __init__(self, nodes: Nodes, most: int):
        self.nodes, self.most = nodes, most
        self.numbered = all(type(v) is int for v in nodes)

    def members(self, positions: Array) -> list[str]:
        """The pieces of a set. A run of five or more integers shows only its ends."""
        breaks = np.ones(len(positions), bool)
        if self.numbered:
            breaks[1:] = np.diff(np.array(self.nodes.at(positions), object)) != 1
        starts = np.append(np.flatnonzero(breaks), len(positions))

        def run(i: int) -> str:
            start, stop = starts[i : i + 2]
            some = (
                positions[start:stop]
                if stop - start < 5
                else positions[[start, stop - 1]]
            )
            labels = map(printer.label, self.nodes.at(some))
            return (", " if stop - start < 5 else r", \ldots, ").join(labels)

        return self.braced(len(starts) - 1, run, f"{len(positions)} nodes")

    def braced(self, count: int, piece: Callable[[int], str], size: str) -> list[str]:
        if not count:
            return [r"\emptyset"]
        found = [piece(i) for i in range(min(count, self.most))]
        found += [r"\cdots"] * (count > self.most)
        found = [f"{text}," for text in found[:-1]] + [rf"{found[-1]}\}}"]
        found[0] = r"\{" + found[0]
        return found + [rf"\quad \text{{({size})}}"] * (count > self.most)

    def listed(
        self, count: int, line: Callable[[int], Sequence[Row]], what: str
    ) -> list[str]:
        blocks = section([line(j) for j in range(min(count, self.most))])
        return blocks + [rf"\cdots \quad \text{{({count} {what})}}"] * (
            count > self.most
        )

    def ground(self) -> list[str]:
        return section([[Row(["J"], "=", self.members(np.arange(len(self.nodes))))]])

    def levels(self, sides: Array) -> list[str]:
        def level(j: int) -> list[Row]:
            return [
                Row(
                    [f"{name}^{{{j + 1}}}"],
                    "=",
                    self.members(np.flatnonzero(sides[j] == side)),
                )
                for name, side in (("A", words.A), ("B", words.B))
            ]

        return self.listed(len(sides), level, "levels")

    def branches(self, scheme: Scheme, first: int = 1) -> list[str]:
        every = [
            (j, i, banned)
            for j, level in enumerate(scheme.bans, first)
            for i, banned in enumerate(level, 1)
        ]

        def branch(at: int) -> list[Row]:
            j, i, banned = every[at]
            members = self.members(np.array(banned, int))
            return [Row([f"L^{{{j}}}_{{{i}}}"], r"= J \setminus", members)]

        return self.listed(len(every), branch, "branches")

    def edges(self, graph: Graph) -> list[str]:
        pairs = (zip(*batch, strict=True) for batch in graph.relation.pairs())
        first = list(islice((pair for batch in pairs for pair in batch), self.most + 1))
        pieces = self.braced(
            len(first), lambda i: " ".join(self.members(np.array(first[i]))), "and more"
        )
        return section([[Row(["E"], "=", pieces)]])

    def alternatives(self, disjunction: Disjunction) -> list[str]:
        family, left = disjunction.family, [r"\mathcal{S}"]
        if isinstance(family, Subsets) and family.count > 20:
            return [rf"{left[0]} = \{{S \subseteq J : |S| = {family.k}\}}"]
        if isinstance(family, Windows):

            def members(i: int) -> Array:
                return np.arange(i, i + family.k)
        else:
            members = family.listed().row
        count = family.count
        if family.widest > 6:
            blocks = self.listed(
                count,
                lambda i: [Row([f"S_{{{i + 1}}}"], "=", self.members(members(i)))],
                "alternatives",
            )
            return [rf"{left[0]} = \{{S_i : 1 \leq i \leq {count}\}}", *blocks]
        pieces = self.braced(
            count, lambda i: " ".join(self.members(members(i))), f"{count} alternatives"
        )
        return section([[Row(left, "=", pieces)]])

    def points(self, region: PolytopeUnion) -> list[str]:
        n, found = len(self.nodes), []
        rows = [*range(min(n, self.most)), *range(n, n + len(region.rays))]
        for i, point in zip(rows, region.exact(rows), strict=True):
            name = (
                f"p^{{{printer.label(self.nodes[i])}}}"
                if i < n
                else f"r^{{{i - n + 1}}}"
            )
            numbers = (
                sympy.Rational(x) if isinstance(x, Fraction) else sympy.Float(x)
                for x in point
            )
            found.append(f"{name} = ({', '.join(map(printer.expression, numbers))})")
        return lines_of(found + [rf"\cdots \text{{ ({n} points)}}"] * (n > self.most))
