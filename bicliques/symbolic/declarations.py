"""What sympy was told of a symbol, such as that it is even, as a condition.

sympy has simplified by a declaration before we see the expression. So a declaration is
an assumption, and whatever takes the symbol's place must meet it.
"""

import math
from collections.abc import Callable
from functools import lru_cache

from bicliques.symbolic.bounds import (
    Interval,
    as_integers,
    is_surely,
    without_the_obvious,
)
from bicliques.symbolic.expressions import (
    Expr,
    Name,
    all_of,
    apply,
    equal,
    is_whole,
    symbol,
)
from bicliques.symbolic.meaning import Op

_CONDITIONS: dict[str, Callable[[Expr], Expr]] = {
    "integer": is_whole,
    "even": lambda x: equal(x % 2, 0),
    "odd": lambda x: equal(x % 2, 1),
    "positive": lambda x: x > 0,
    "negative": lambda x: x < 0,
    "nonnegative": lambda x: x >= 0,
    "nonpositive": lambda x: x <= 0,
    "zero": lambda x: equal(x, 0),
}
# These hold of every fraction, or follow from those above.
_IDLE = {"algebraic", "commutative", "complex", "finite", "hermitian", "rational"}
_IDLE |= {"real", "nonzero", "noninteger", "antihermitian"}


def conditions(name: Name, x: Expr) -> dict[str, Expr]:
    """What x must meet to stand for the name, by the words that declare it."""
    found = {}
    for fact, holds in name.declared:
        plain = fact.removeprefix("extended_")
        if plain in _CONDITIONS:
            condition = _CONDITIONS[plain](x) if holds else ~_CONDITIONS[plain](x)
        elif holds and plain not in _IDLE:
            from bicliques.symbolic.foreign import Declared

            condition = apply(Op.FOREIGN, x, detail=Declared(fact))
        else:
            continue
        found[f"{fact}={holds}"] = condition
    # The plainest words come first: "positive=True" before "extended_zero=False".
    order = sorted(found, key=lambda words: ("False" in words, len(words), words))
    return {words: found[words] for words in order}


@lru_cache(maxsize=1024)
def meets(name: Name, x: Expr) -> Expr:
    return all_of(conditions(name, x).values())


@lru_cache(maxsize=1024)
def allows_any_integer(name: Name) -> bool:
    return is_surely(meets(name, symbol(name)), as_integers)


def as_declared(name: Name) -> Interval:
    """What is known of a symbol that is whole, but may yet be given a value below 1."""
    facts = dict(name.declared)
    low = 1 if facts.get("positive") else 0 if facts.get("nonnegative") else -math.inf
    return Interval(low)


def guarded(name: Name, x: Expr) -> Expr:
    """x, but undefined wherever it cannot stand for the name."""
    condition = without_the_obvious(meets(name, x), as_declared)
    return apply(Op.PROVIDED, x, condition, detail=name)
