"""Instances of a constraint on a box, from which a cover for every size is guessed."""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from bicliques.algebra.lift import extended
from bicliques.core.deadline import checkpoint
from bicliques.core.disjunction import graph_of
from bicliques.core.nodes import Array
from bicliques.core.verification import check_cuts
from bicliques.symbolic.cases import Case, Trial, random_data
from bicliques.symbolic.expressions import (
    Expr,
    Name,
    all_of,
    apply,
    equal,
    substituted,
    symbol,
)
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.instance import instance, node_count
from bicliques.symbolic.listing import Listing, holds
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodesets import Ranges
from bicliques.symbolic.steps import Step

MOST_NODES = 1500  # of a sample, all of whose pairs are listed
_NODES = {1: 160, 2: 480}  # of a large one, by the number of axes
_SMALL = 8  # sizes up to this are sampled too, since the ends of an axis may be special
_WITH_DATA = 30  # large samples, so that each pattern of data is likely to occur


class Pairs(NamedTuple):
    """Of nodes, by their positions."""

    u: Array
    v: Array

    def where(self, flags: Array) -> "Pairs":
        return Pairs(self.u[flags], self.v[flags])


class Sample(NamedTuple):
    """`points` has a row of coordinates for each node, and `features` one of truth
    values. No level may cut `friends`, and one must cut each pair that is `open`."""

    points: Array
    features: Array
    friends: Pairs
    open: Pairs


def features_of(box: Ranges, data: list[Name]) -> list[Expr]:
    """Conditions on `box.own_node`: that data is 0, or 1, in a cell that it touches."""
    found = []
    for name in (x for x in data if x.arity == len(box.ranges)):
        for back in np.ndindex((2,) * len(box.ranges)):
            cell = [
                symbol(x.index) - int(step)
                for x, step in zip(box.ranges, back, strict=True)
            ]
            is_inside = all_of(
                symbol(x.index) > x.first if step else symbol(x.index) < x.last
                for x, step in zip(box.ranges, back, strict=True)
            )
            value = apply(Op.DATA, *cell, detail=name)
            found += [is_inside & equal(value, 0), is_inside & equal(value, 1)]
    return found


def cases_to_sample(trial: Trial, box: Ranges) -> Iterator[Case]:
    """Small ones in order, and then large ones."""
    count, random = len(trial.assumes.sizes), Random(0)

    def case(n: int) -> Case:
        data = {x: random_data(x, random.getrandbits(32), 0, 1) for x in trial.data}
        return Case((n,) * count, data)

    large: list[int] = []
    for n in range(1, 2 * _NODES[1] if count else 2):
        nodes = node_count(box, trial.values(one := case(n))) or 0
        if nodes > MOST_NODES or large[1:]:
            break
        if trial.admits(one) and nodes >= _NODES[len(box.ranges)]:
            large.append(n)
        elif trial.admits(one) and (n <= _SMALL or n % 40 == 0):
            yield one
    yield from map(case, large[:1] * _WITH_DATA if trial.data else large)


def sample_at(trial: Trial, case: Case, box: Ranges, start: "Step | None") -> Sample:
    checkpoint()
    assert isinstance(trial.graph, SymbolicGraph)
    values = trial.values(case)
    graph = graph_of(trial.graph.instance(values))
    every = Pairs(*np.triu_indices(len(graph.nodes), 1))
    conflict = is_open = graph.relation.holds(*every)
    if start is not None:
        sides = extended(instance(start, values), graph.nodes).sides
        check_cuts(sides, graph)
        for level in sides:
            is_open = is_open & (level[every.u] * level[every.v] >= 0)
    listed = Listing.of(box.replacing(values).ranges).points
    each = (substituted(x, values) for x in features_of(box, list(trial.data)))
    flags = holds(list(each), listed, {}, listed.count)
    points = np.array(list(graph.nodes), int).reshape(-1, len(box.ranges))
    features = np.array(flags, bool).reshape(len(flags), len(points)).T
    return Sample(points, features, every.where(~conflict), every.where(is_open))
