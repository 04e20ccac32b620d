"""Noticing that pandas changed a number in a file's header.

It renames a repeated label: the header 0, 1, 1, 2 becomes 0, 1, 1.1, 2. The corner cell
counts as a label too. Nothing records the change, so it is told from the labels alone.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bicliques.core.errors import InvalidInput

_STEP = 0.1 + 1e-9  # what a renaming adds to a whole number, and room for rounding


def check_not_renamed(index: Any, indexes: Sequence[Any]) -> None:
    """`index` is one of a table's `indexes`. Only labels that are text are in doubt."""
    header = index.tolist()
    if not all(isinstance(label, str) for label in header):
        return
    earlier = {other.name for other in indexes if other is not None}  # the corner cell
    every = set(header)
    for label in header:
        original, _, count = label.rpartition(".")
        # The new name has the first count from 1 that is free.
        could_be_renamed = (
            original in earlier
            and count in list("123456789")
            and all(f"{original}.{k}" in every for k in range(1, int(count)))
        )
        if could_be_renamed and not _is_among_fine_steps(header, original, label):
            raise InvalidInput(
                f"the label {label!r} may be a second {original!r} in the header or "
                "its corner cell, which pandas renames so; set the labels to the "
                "numbers that are meant, as in table.columns = [0, 1, 1, 2]"
            )
        earlier.add(label)


def _is_among_fine_steps(header: list[str], original: str, label: str) -> bool:
    """As 1 and 1.1 are in 0.9, 1, 1.1: the header is in order, and has a third number
    within 0.1 of one of them."""
    try:
        numbers, pair = np.array(header, float), np.array([original, label], float)
    except ValueError:
        return False
    steps, others = np.diff(numbers), np.setdiff1d(numbers, pair)
    is_in_order = (steps > 0).all() or (steps < 0).all()
    return bool(is_in_order and (abs(others[:, None] - pair) <= _STEP).any())
