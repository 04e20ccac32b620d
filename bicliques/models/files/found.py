"""What is taken out of a file, since HiGHS would refuse it."""

from typing import NamedTuple

from bicliques.core.errors import InvalidInput


class NamedSet(NamedTuple):
    name: str
    k: int
    members: list[str]
    weights: list[float]


class NamedIndicator(NamedTuple):
    row: str
    switch: str
    value: int


class Split(NamedTuple):
    """The `rest` is for HiGHS. `names` gives back those that it could not have read."""

    rest: str
    sets: list[NamedSet]
    indicators: list[NamedIndicator]
    names: dict[str, str]


def level_of(kind: str, name: str) -> int:
    if kind.upper() not in ("S1", "S2"):
        raise InvalidInput(f"the set {name} is of type {kind}, and not S1 or S2")
    return int(kind[1])


def indicator(row: str, switch: str, value: str) -> NamedIndicator:
    if number(value) not in (0, 1):
        raise InvalidInput(
            f"the indicator {row} asks for {switch} = {value}, not 0 or 1"
        )
    return NamedIndicator(row, switch, int(float(value)))


def number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
