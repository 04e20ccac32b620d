"""Switching a large amount off, so that no tolerance lets some of it through.

A solver takes 1e-5 for the integer 0, so `u <= 1e9 z` lets u be 10,000 while z is off.
A *guard* reaches z through a ladder of general integers, its rungs:

    1000 (w2 - z) <= u  <= 1000 w2
    1000 (w1 - z) <= w2 <= 1000 w1
                     w1 <= 1000 z

Each rung turns the tolerance into at most 0.01, which must round to 0. The left sides
make a rung what stands on it, divided by 1000 and rounded up. Without them presolve
would push the rung to its cap and remove it. With them u may be negative too.
"""

from math import ceil, log

from bicliques.linear.draft import Draft, Terms, minus
from bicliques.linear.system import GE, LE

SAFE = 1e4  # the most that multiplies a binary with no guard
STEP = 1000  # the most that multiplies a rung
LARGEST = 1e10  # the most that a guard switches off; larger rungs mislead solvers
# An irrational factor on the top step. If a round amount made one of these rows tight,
# that row would take a dual value and distort the user's prices.
_SPARE = 2 ** (1 / 1200)


def zero_unless(
    draft: Draft, on: Terms, terms: Terms, least: float, most: float
) -> None:
    """While `on` is 0, so are the terms. While it is 1, they may go from `least` to
    `most`, which take in 0, and a little further: the caller must bound them."""
    size = max(-least, most)
    count = max(1, ceil(log(size / STEP, STEP) - 1e-9))
    each = ceil((size / STEP) ** (1 / count) - 1e-9)  # equal steps overshoot the least
    for step in [_SPARE * size / each**count, *[each] * (count - 1)]:
        least, most = ceil(least / step), ceil(most / step)
        rung = draft.column("rung", most, integer=True, lower=least)
        draft.row({**terms, rung: -step}, LE)
        draft.row(minus({**terms, rung: -step}, -step, on), GE)
        terms = {rung: 1}
    for sense, end in (LE, most), (GE, least):
        if end:  # or else the rung's own bound serves
            draft.row(minus(terms, end, on), sense)


def not_positive_unless(draft: Draft, on: Terms, terms: Terms, most: float) -> None:
    """The terms are at most `most`, and while `on` is 0 at most 0."""
    excess = draft.column("u", most)
    draft.row({**terms, excess: -1}, LE)
    zero_unless(draft, on, {excess: 1}, 0, most)
