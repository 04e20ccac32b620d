"""Names for rows and columns, which no two of them share."""

from collections.abc import Callable


def unused(name: str, taken: Callable[[str], bool]) -> str:
    """`name`, or else one of `name_2`, `name_3`, ..., found in few look-ups."""
    if not taken(name):
        return name
    low, high = 1, 2
    while taken(f"{name}_{high}"):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if taken(f"{name}_{middle}") else (low, middle)
    return f"{name}_{high}"


def distinct_names(names: list[str], prefix: str) -> list[str]:
    """The same, but that a repeat gets a number, and an empty one the prefix and
    one."""
    taken = set(names)
    if len(taken) == len(names) and "" not in taken:
        return names
    found, seen = [], set[str]()
    for i, name in enumerate(names, 1):
        own = name
        if not name or name in seen:
            taken.add(own := unused(name or f"{prefix}{i}", taken.__contains__))
        seen.add(name)
        found.append(own)
    return found
