"""Recognising a product, by how it was made or by its tuple labels."""

from collections.abc import Iterator
from math import prod
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from bicliques.core.deadline import checkpoint
from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Explicit, Product
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, Nodes
from bicliques.core.relations import Disjunctive, Relation
from bicliques.linear.sparse import Sparse
from bicliques.search.structure import family_of


class Factors(NamedTuple):
    """`image` has each node's position in their product."""

    factors: list[Graph | Disjunction]
    image: Array
    flatten: bool = False


class _Projection(NamedTuple):
    """Some entries of every label: the values that they take, and each node's."""

    values: Nodes
    image: Array


def as_product(nodes: Nodes, relation: Relation) -> Factors | None:
    if isinstance(relation, Product | Disjunctive):
        return _as_made(nodes, relation.factors)
    if _width(nodes) < 2 or not isinstance(family := family_of(relation), Explicit):
        return None
    left, sets = list(range(_width(nodes))), family.sets.lists()
    groups: list[list[int]] = []
    for group in _candidates(len(left)):
        rest = [i for i in left if i not in group]
        if rest and len(rest) + len(group) == len(left):
            others = [i for i in range(_width(nodes)) if i not in group]
            if _splits(sets, _projected(nodes, group), _projected(nodes, others)):
                groups, left = [*groups, group], rest
    if not groups:
        return None
    parts = [_projected(nodes, group) for group in sorted([*groups, left])]
    sizes = [len(part.values) for part in parts]
    image = np.ravel_multi_index([part.image for part in parts], sizes)
    nested = any(isinstance(entry, tuple) for node in nodes for entry in node)
    flatten = len(parts) < _width(nodes) and not nested
    return Factors([_factor(sets, part) for part in parts], np.asarray(image), flatten)


def _as_made(nodes: Nodes, relations: tuple[Relation, ...]) -> Factors:
    """Each factor takes its labels from ours, if those are still its tuples."""
    sizes = [relation.n for relation in relations]
    labels = [Nodes.upto(size) for size in sizes]
    if _width(nodes) == len(sizes):
        entries = [_projected(nodes, [i]).values for i in range(len(sizes))]
        labels = entries if list(map(len, entries)) == sizes else labels
    elif _width(nodes) > len(sizes):  # spliced tuples, which may show a factor's grid
        for i, size in enumerate(sizes):
            fibre = nodes[: size * (step := prod(sizes[i + 1 :])) : step]
            moving = [
                j for j, x in enumerate(zip(*fibre, strict=True)) if len({*x}) > 1
            ]
            labels[i] = _projected(Nodes(fibre), moving or [0]).values
    return Factors(list(map(Graph.implicit, labels, relations)), np.arange(len(nodes)))


def _width(nodes: Nodes) -> int:
    """The length of the labels, if all are tuples of one length; else 0."""
    same = all(type(v) is tuple and len(v) == len(nodes[0]) for v in nodes)
    return len(nodes[0]) if same and nodes else 0


def _candidates(width: int) -> Iterator[list[int]]:
    """Runs of entries, the shortest first."""
    for length in range(1, width):
        for start in range(width - length + 1):
            yield list(range(start, start + length))


def _projected(nodes: Nodes, entries: list[int]) -> _Projection:
    checkpoint()
    shadows = list(map(itemgetter(*entries), nodes))
    values = Nodes(dict.fromkeys(shadows))
    return _Projection(values, values.locate(shadows))


def _shadows(sets: list[list[int]], part: _Projection) -> Iterator[frozenset[int]]:
    image = part.image.tolist().__getitem__
    return (frozenset(map(image, members)) for members in sets)


def _splits(sets: list[list[int]], one: _Projection, other: _Projection) -> bool:
    """Are the alternatives just the products of their shadows on these two?"""
    if len(one.values) * len(other.values) != len(one.image):
        return False
    lefts, rights = set(), set()
    for members, a, b in zip(
        sets, _shadows(sets, one), _shadows(sets, other), strict=True
    ):
        if len(a) * len(b) != len(members):
            return False
        lefts.add(a)
        rights.add(b)
    return len(lefts) * len(rights) == len(sets)


def _factor(sets: list[list[int]], part: _Projection) -> Disjunction:
    rows = list(map(sorted, dict.fromkeys(_shadows(sets, part))))
    family = Explicit(len(part.values), Sparse.of_rows(rows))
    return Disjunction.implicit(part.values, family)
