"""Breakpoints on a line, and the pieces between them."""

from functools import lru_cache

import numpy as np

from bicliques.constraints.lines import sos2
from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Explicit
from bicliques.core.nodes import Array, Nodes
from bicliques.geometry import numbers
from bicliques.linear.sparse import Sparse, spans


def line(table: Array) -> tuple[Disjunction, Array]:
    """The pieces of these points, and the points by ascending x with none repeated."""
    if numbers.is_descending("xs", table[:, 0], True):
        table = table[::-1]
    table = table[np.append(True, (table[1:] != table[:-1]).any(axis=1))]
    joined = table[1:, 0] != table[:-1, 0]
    return stretches(joined, np.zeros_like(joined[1:])), table


def stretches(joined: Array, merged: Array) -> Disjunction:
    """Runs of nodes on a line. Segment i is there if `joined[i]`, and one run with
    the next if `merged[i]`. A node with no segment is a run of its own."""
    if joined.all() and not merged.any():
        return sos2(len(joined) + 1)
    return _stretches(joined.tobytes(), merged.tobytes())


@lru_cache(maxsize=1024)
def _stretches(segments: bytes, corners: bytes) -> Disjunction:
    joined = np.frombuffer(segments, bool)
    before, after = np.append(False, joined), np.append(joined, False)
    inside = before & after & np.pad(np.frombuffer(corners, bool), 1)
    first = np.flatnonzero((after | ~before) & ~inside)
    lengths = np.flatnonzero((before | ~after) & ~inside) - first + 1
    family = Explicit(len(before), Sparse.of(lengths, spans(first, lengths)), True)
    return Disjunction.implicit(Nodes.upto(len(before)), family)
