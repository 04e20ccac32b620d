"""An expression as JSON, in postfix order. Reading it evaluates no text."""

import re
from fractions import Fraction
from typing import Any

from bicliques.core.errors import InvalidInput, WrongType
from bicliques.symbolic.expressions import (
    FALSE,
    TRUE,
    Expr,
    Name,
    apply,
    constant,
    is_condition,
    symbol,
)
from bicliques.symbolic.meaning import BINDERS, COMPARISONS, Op

# What each operation takes: n is a number, c a condition, and the rest is as in `re`.
_OPERANDS = {
    **dict.fromkeys([Op.SUM, Op.PRODUCT, Op.MIN, Op.MAX], "n+"),
    **dict.fromkeys(
        [Op.POWER, Op.MOD, Op.FLOOR_LOG, Op.CEILING_LOG, *COMPARISONS], "nn"
    ),
    **dict.fromkeys([Op.FLOOR, Op.CEILING, Op.ABS], "n"),
    **dict.fromkeys([Op.AND, Op.OR, Op.XOR], "c+"),
    **{Op.NOT: "c", Op.CASES: "(cn)*|(cc)+", Op.PROVIDED: "nc", Op.DATA: "n*"},
    **{Op.TOTAL: "nnn", Op.EXISTS: "nnc"},
}


def encoded_name(name: Name) -> dict[str, Any]:
    fields = {
        "name": name.text,
        "tag": name.tag,
        "declared": dict(name.declared),
        "indexed": name.is_indexed,
    }
    found = {key: value for key, value in fields.items() if value or key == "name"}
    return found | ({} if name.arity is None else {"arity": name.arity})


def decoded_name(fields: Any) -> Name:
    usual = {"tag": "", "declared": {}, "indexed": False, "arity": None}
    match usual | fields if isinstance(fields, dict) else None:
        case {
            "name": str(text),
            "tag": str(tag),
            "declared": dict(declared),
            "indexed": bool(is_indexed),
            "arity": None | int() as arity,
            **rest,
        } if not rest and all(type(x) is bool for x in declared.values()):
            return Name(text, tag, tuple(sorted(declared.items())), arity, is_indexed)
    raise InvalidInput(f"{fields!r:.40} is no name")


def postfix(x: Expr) -> list[Any]:
    """A number is itself, a symbol is its name, and an operation is a list that starts
    with its name and its number of operands."""
    if x.op is Op.CONSTANT and isinstance(x.constant, bool):
        return [x.constant]
    if x.op is Op.CONSTANT:
        top, bottom = x.constant.as_integer_ratio()
        return [top if bottom == 1 else {"over": [top, bottom]}]
    if x.op is Op.SYMBOL:
        return [encoded_name(x.name)]
    if x.op not in _OPERANDS:
        raise WrongType(
            f"{x} cannot be saved, since only Python or sympy can evaluate it"
        )
    name = [] if x.detail is None else [encoded_name(x.name)]
    return [
        *(item for part in x.args for item in postfix(part)),
        [x.op.value, len(x.args), *name],
    ]


def from_postfix(items: list[Any]) -> Expr:
    stack: list[Expr] = []
    for item in items:
        match item:
            case bool():
                stack.append(TRUE if item else FALSE)
            case int():
                stack.append(constant(item))
            case {"over": [int(top), int(bottom)]} if bottom > 0:
                stack.append(constant(Fraction(top, bottom)))
            case [str(op), int(count), *name] if op in _OPERANDS and 0 <= count <= len(
                stack
            ):
                given = [stack.pop() for _ in range(count)][::-1]
                stack.append(_applied(Op(op), given, list(map(decoded_name, name))))
            case dict() if not decoded_name(item).is_data:
                stack.append(symbol(decoded_name(item)))
            case _:
                raise InvalidInput(f"{item!r:.40} is no part of an expression here")
    if len(stack) != 1:
        raise InvalidInput("an expression must leave just one value")
    return stack[0]


def _applied(op: Op, given: list[Expr], names: list[Name]) -> Expr:
    sorts = "".join("c" if is_condition(x) else "n" for x in given)
    arities = [len(given)] if op is Op.DATA else [None] if op in BINDERS else []
    if not re.fullmatch(_OPERANDS[op], sorts) or [x.arity for x in names] != arities:
        raise InvalidInput(f"{op} has operands of the wrong kind")
    return apply(op, *given, detail=names[0] if names else None)
