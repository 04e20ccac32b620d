"""Sizes past which we refuse at once, rather than exhaust time or memory."""

from bicliques.core.errors import TooLarge

LIMITS = {
    "nodes": 20_000_000,
    "listed": 20_000_000,
    "points": 5_000_000,
    "corners": 12_000_000,
    "pairs": 100_000_000,
    "segments": 5000,
    "proof": 20_000,
    "outline": 500_000,
    "iterated": 100_000_000,
    "cover": 1_000_000_000,
    "terms": 200_000_000,
    "symbolic": 1_000_000,
    "replay": 3_000_000,
    "branches": 1_000_000,
    "search": 30_000,
    "exact": 1_000_000,
    "vertices": 80,
    "integers": 16,
    "branching": 3_000_000,
    "program": 300,
    "plot": 200_000,
    "tikz": 10_000,
    "file": 256 * 2**20,
    "model": 2**30,
    "nesting": 32,
    "expression": 120,
    "bits": 1_000_000,
}


def check_limit(name: str, size: int, what: str) -> None:
    """Refuse `size` of `what` if that passes the limit called `name`."""
    if size > LIMITS[name]:
        shown = f"{size:,}" if size < 10**15 else "more than 10^15"
        raise TooLarge(
            f"{shown} {what} is past the {name!r} limit of {LIMITS[name]:,} "
            "(docs/limits.md)"
        )
