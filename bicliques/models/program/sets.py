"""A model's sets and indicators, in no library's terms."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.linear.arrays import Ints
from bicliques.linear.model import Matrix


class OrderedSet(NamedTuple):
    """At most k of these columns are nonzero, and they are next to each other."""

    name: str
    k: int
    members: Ints
    has_ties: bool = False

    @staticmethod
    def of(
        name: str, k: int, members: Sequence[int], weights: Sequence[float]
    ) -> "OrderedSet":
        """In the order of the weights, and where those are equal as listed."""
        if len(set(members)) < len(members):
            raise InvalidInput(f"the set {name} lists a variable twice")
        if any(weight != weight for weight in weights):
            raise InvalidInput(f"the set {name} has a weight that is not a number")
        order = np.argsort(weights, kind="stable")
        ties = k > 1 and len(set(weights)) < len(weights)
        return OrderedSet(name, k, np.array(members, int)[order], ties)


class Indicator(NamedTuple):
    """Where the column `switch` has this `value`, `least <= terms <= most`. One that we
    made has an `owner`: the words for what it stands for."""

    name: str
    switch: int
    value: int
    terms: list[tuple[int, float]]
    least: float
    most: float
    owner: str = ""


class ModelPart(NamedTuple):
    """Some sets and indicators, and the rows that hold wherever they do."""

    matrix: Matrix
    sets: Sequence[OrderedSet]
    indicators: Sequence[Indicator] = ()


BoundsOf: TypeAlias = Callable[[int], tuple[float, float]]
"""The tightest known bounds of a column."""
