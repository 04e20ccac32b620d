"""The nodes of a cover for every size, and ranges of indices, as sets."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from bicliques.render.conditions import run_of
from bicliques.render.layout import (
    commas,
    enclosed,
    infixed,
)
from bicliques.render.letters import lettered_apart
from bicliques.render.printer import Printer
from bicliques.render.sets import Sets
from bicliques.symbolic.bounds import is_surely
from bicliques.symbolic.expressions import (
    Expr,
    Range,
    all_of,
    symbol,
)
from bicliques.symbolic.nodesets import LabelSet, NodeSet, Ranges, Tuples, United

Pieces: TypeAlias = list[str]


def _range(low: Expr, high: Expr, printer: Printer) -> str:
    return rf"\{{{run_of(low, high, printer)}\}}"


def within(one: Range, printer: Printer) -> str:
    return rf"{printer(symbol(one.index))} \in {_range(one.first, one.last, printer)}"


def for_every(ranges: Sequence[Range], printer: Printer) -> Pieces:
    return [rf"\quad \forall {within(span, printer)}" for span in ranges]


def node_set(nodes: NodeSet, printer: Printer, is_operand: bool = False) -> Pieces:
    match nodes:
        case Ranges() if not nodes.is_box:
            names = lettered_apart(nodes.letters, {x.text for x in nodes.unknowns})
            each = [[within(one, printer)] for one in nodes.hull(names)]
            head = rf"\{{{printer(tuple(map(symbol, names)))} :"
            return enclosed("", [head, *commas([x for [x] in each])], r"\}")
        case Ranges(spans):
            factors = [[_range(low, high, printer)] for _, low, high in spans]
            found = infixed(r"\times", factors)
        case LabelSet(labels):
            found = Sets(labels, len(labels), printer).members(np.arange(len(labels)))
        case Tuples(factors):
            found = infixed(r"\times", [node_set(x, printer, True) for x in factors])
        case United(parts) if box := _greatest_box(parts):
            return node_set(box, printer, is_operand)
        case United(parts):
            found = infixed(r"\cup", [node_set(x, printer, True) for x in parts])
    is_compound = any(piece.startswith((r"\times", r"\cup")) for piece in found)
    return enclosed("(", found, ")") if is_operand and is_compound else found


def _greatest_box(parts: Sequence[NodeSet]) -> NodeSet | None:
    """One that plainly holds all the others."""
    boxes = [x for x in parts if isinstance(x, Ranges) and x.is_box]

    def holds(box: Ranges, other: Ranges) -> bool:
        each = zip(box.ranges, other.ranges, strict=False)
        is_inside = all_of((x.first <= y.first) & (y.last <= x.last) for x, y in each)
        return box.shape == other.shape and is_surely(is_inside)

    found = (x for x in boxes if all(holds(x, other) for other in boxes))
    return next(found, None) if len(boxes) == len(parts) else None
