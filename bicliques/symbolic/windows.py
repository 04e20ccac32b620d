"""The few values that a condition leaves to an index.

"Some window i holds v" asks about every i, yet only i = v - 2, v - 1 and v can do. To
list those is far quicker, both for `subs` and for the solver.
"""

from collections.abc import Iterator
from itertools import product
from math import floor

from bicliques.symbolic.bounds import as_integers, as_sizes, bounds, is_surely_whole
from bicliques.symbolic.expressions import (
    Expr,
    Multiple,
    Name,
    Range,
    any_of,
    apply,
    ceiling,
    substituted,
    symbol,
)
from bicliques.symbolic.meaning import Op

_FEW = 8  # values


def nonnegative_gaps(condition: Expr) -> Iterator[Expr]:
    """Finite numbers such that the condition is false wherever one is below 0."""
    for part in condition.parts(Op.AND):
        orders = [part.args] if part.op in (Op.LE, Op.LT, Op.EQ) else []
        orders += [part.args[::-1]] if part.op in (Op.GE, Op.GT, Op.EQ) else []
        for small, large in orders:
            gaps = [large - small]
            if small.op is Op.ABS:
                gaps = [large - small.args[0], large + small.args[0]]
            for gap in gaps:
                found = bounds(gap, as_integers)
                if found is not None and Op.LOOKUP not in gap.ops:
                    is_strict = part.op in (Op.LT, Op.GT) and found.is_whole
                    yield gap - 1 if is_strict else gap


def limits(index: Name, condition: Expr) -> tuple[list[Expr], list[Expr]]:
    """Numbers below which, and numbers above which, the index makes it false."""
    lows, highs = list[Expr](), list[Expr]()
    for gap in nonnegative_gaps(condition):
        terms = map(Multiple.of, gap.parts(Op.SUM))
        slope = sum(term.coefficient for term in terms if term.rest == symbol(index))
        if slope and index not in (rest := gap - symbol(index) * slope).names:
            (lows if slope > 0 else highs).append(rest / -slope)
    return lows, highs


def candidates(index: Name, condition: Expr) -> list[Expr] | None:
    """A few whole numbers, such that any other makes the condition false; or None."""
    if condition.op is Op.OR:
        each = [candidates(index, part) for part in condition.args]
        if any(values is None for values in each):
            return None
        found = list(dict.fromkeys(x for values in each for x in values or ()))
        return found if len(found) <= _FEW else None
    parts = condition.parts(Op.AND)
    options = [candidates(index, part) for part in parts if part.op is Op.OR]
    for low, high in product(*limits(index, condition)):
        if (width := high - low).op is Op.CONSTANT and width.constant < _FEW:
            first = low if is_surely_whole(low, as_integers) else ceiling(low)
            options.append([first + i for i in range(floor(width.constant) + 1)])
    return min((x for x in options if x is not None), key=len, default=None)


def written_out(whole: Expr) -> Expr:
    """An equal condition where its symbols are sizes, with fewer quantifiers."""
    done: dict[Expr, Expr] = {}

    def of(x: Expr) -> Expr:
        if Op.EXISTS in x.ops and x not in done:
            made = apply(x.op, *map(of, x.args), detail=x.detail)
            done[x] = _listed(made) if made.op is Op.EXISTS else made
        return done.get(x, x)

    return of(whole)


def _listed(x: Expr) -> Expr:
    first, last, body = x.args
    if not (is_surely_whole(first, as_sizes) and is_surely_whole(last, as_sizes)):
        return x
    own = Range(x.name, first, last)
    inside = own.contains(symbol(x.name)) & body
    if (values := candidates(x.name, inside)) is None:
        return x
    return any_of(substituted(inside, {x.name.key: value}) for value in values)
