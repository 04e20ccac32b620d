"""Choosing letters, such that none means two things."""

from collections.abc import Collection, Sequence
from itertools import chain, count

from bicliques.symbolic.expressions import Name
from bicliques.symbolic.statement import index_called

NODES, INDICES = "vwustpqxy", "jilhmpqrn"


def free(letters: str, taken: Collection[str]) -> str:
    numbered = (f"{letters[0]}_{i}" for i in count(1))
    return next(name for name in chain(letters, numbered) if name not in taken)


def lettered_apart(
    own: Sequence[str], taken: Collection[str], letters: str = NODES
) -> list[Name]:
    """A different letter for each coordinate: its own, unless that is taken."""
    found: list[str] = []
    for letter in own:
        used = {*taken, *found}
        found.append(free(letters, used) if letter in used else letter)
    return list(map(index_called, found))
