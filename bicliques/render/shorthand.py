"""Expressions for a reader: sums in closed form, and the letters of `where`."""

from collections.abc import Mapping

import sympy

from bicliques.core.arguments import expect
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.symbolic.bounds import is_surely
from bicliques.symbolic.expressions import ZERO, Expr, apply, substituted, symbol
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.reading import as_number, read
from bicliques.symbolic.writing import to_sympy


class Shorthand:
    """Letters that stand for expressions. It notes those that are `used`."""

    def __init__(self, where: Mapping[object, object] | None = None):
        self.meanings: dict[Expr, Expr] = {}
        self.used: set[Expr] = set()
        for letter, meaning in expect("where", where or {}, Mapping).items():  # type: ignore[type-abstract]
            if not isinstance(letter, sympy.Symbol):
                raise WrongType(
                    f"a key of where must be a sympy Symbol, not {letter!r}"
                )
            self.meanings[read(letter)] = as_number(f"where[{letter}]", meaning)

    @property
    def letters(self) -> set[str]:
        return {letter.name.text for letter in self.meanings}

    def __call__(self, x: Expr) -> Expr:
        if not self.meanings and Op.TOTAL not in x.ops:
            return x
        for letter, meaning in self.meanings.items():
            if (factor := _ratio(x, meaning)) is not None:
                self.used.add(letter)
                return letter * factor
        made = apply(x.op, *map(self, x.args), detail=x.detail) if x.args else x
        return _summed(made) if made.op is Op.TOTAL else made

    def check_all_are_used(self) -> None:
        for letter, meaning in self.meanings.items():
            if letter not in self.used:
                raise InvalidInput(f"where has {meaning}, which is not on this page")


def _ratio(x: Expr, meaning: Expr) -> Expr | None:
    """1 if they are the same, and 2 for 2^(j + 1) and 2^j. Letters go by their text."""
    if x.op is not meaning.op:
        return None
    own = {name.text: symbol(name) for name in x.names if not name.is_data}
    meaning = substituted(
        meaning,
        {name.key: own[name.text] for name in meaning.names if name.text in own},
    )
    if x == meaning:
        return ZERO + 1
    is_alike = (
        x.op is Op.POWER
        and x.args[0] == meaning.args[0]
        and x.args[0].op is Op.CONSTANT
    )
    if (
        is_alike
        and (more := x.args[1] - meaning.args[1]).op is Op.CONSTANT
        and more.constant % 1 == 0
    ):
        return apply(Op.POWER, x.args[0], more)
    return None


def _summed(total: Expr) -> Expr:
    """A sum of max(0, x), where x is linear in the index and plainly never below 0."""
    first, last, body = total.args
    if last.op is Op.MAX:
        last = next(
            (x for x in last.args if all(is_surely(x >= y) for y in last.args)), last
        )
    if body.op is Op.MAX and len(body.args) == 2 and ZERO in body.args:
        body = next(x for x in body.args if x != ZERO)
    index, plain = (
        to_sympy(symbol(total.name)),
        {Op.SUM, Op.PRODUCT, Op.SYMBOL, Op.CONSTANT},
    )
    if (
        not body.ops | last.ops | first.ops <= plain
        or sympy.degree(to_sympy(body), index) > 1
    ):
        return total
    at_the_ends = (
        substituted(body, {total.name.key: end}) >= 0 for end in (first, last)
    )
    if not all(map(is_surely, [*at_the_ends, last >= first - 1])):
        return total
    return read(
        sympy.factor(
            sympy.summation(to_sympy(body), (index, to_sympy(first), to_sympy(last)))
        )
    )
