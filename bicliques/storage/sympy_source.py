"""Expressions as the Python that makes them with sympy. No user's text is ever run."""

import keyword
from itertools import combinations
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from bicliques.core.errors import WrongType
from bicliques.storage.calls import Call
from bicliques.storage.writer import Writer
from bicliques.symbolic.expressions import (
    FALSE,
    ZERO,
    Expr,
    Formula,
    Name,
    is_size,
    symbol,
)
from bicliques.symbolic.foreign import looks_spoilt
from bicliques.symbolic.graph import is_meant_for_one_order
from bicliques.symbolic.induction import INDUCTION, SMALLER
from bicliques.symbolic.maps import NodeKey
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodes import coordinates
from bicliques.symbolic.reading import name_of
from bicliques.symbolic.writing import sympy_name, to_sympy

_OURS = (
    "bq",
    "sympy",
    "cover",
    "constraint",
    "smaller",
    "a",
    "b",
    "node",
    "range",
    "frozenset",
    "float",
    "fractions",
    "decimal",
    "datetime",
)


class SymbolicWriter(Writer):
    def __init__(self) -> None:
        super().__init__()
        self.modules.add("sympy")
        self.printer = _Printer()
        self.declarations = self.printer.declarations
        self._hypotheses: dict[
            int, list[Any]
        ] = {}  # a graph and a depth, by their call

    def call(self, call: Call) -> str:
        first, *rest = call.arguments or [None]
        if call.function == SMALLER:
            self._hypotheses[len(self.results)] = call.arguments
            return "smaller"
        if call.function == INDUCTION:
            graph, depth = self._hypotheses[first.of]
            keywords = call.keywords | ({} if depth is None else {"depth": depth})
            given = [self(graph), f"lambda smaller: {self(rest[0])}"]
            given += [f"{name}={self(value)}" for name, value in keywords.items()]
            return f"bq.by_induction({', '.join(given)})"
        if call.function == ".subs":
            return self(first) + self._subs(dict(rest))
        if call.function == "SymbolicGraph":
            return f"bq.SymbolicGraph({self(first)}, {self._conflict(rest[0])})"
        return super().call(call)

    def _subs(self, values: dict[Any, Any]) -> str:
        """`subs` refuses a number such as 0, so that goes by way of a size of 1."""
        one = symbol(Name("one", "a size of 1"))
        shifted = {
            name: one + (x - 1)
            for name, x in values.items()
            if isinstance(x, Expr) and is_size(x) == FALSE
        }
        steps = [values | shifted, {one: 1} if shifted else {}]
        return "".join(f".subs({self(step)})" for step in steps if step)

    def _conflict(self, conflict: Formula) -> str:
        body, half = conflict.body, len(conflict.parameters) // 2
        if is_meant_for_one_order(conflict):  # as it stands, it would be refused
            nodes = list(map(symbol, conflict.parameters))
            body |= conflict(*nodes[half:], *nodes[:half])
        ends = [f"{x}[{i}]" if half > 1 else x for x in "ab" for i in range(half)]
        parameters = dict(zip(conflict.parameters, ends, strict=True))
        return f"lambda a, b: {self.printer(body, parameters)}"

    def other(self, value: Any) -> str:
        match value:
            case Expr():
                return self.printer(value, {})
            case Formula() if value.plain_data is not None:
                return self.printer.variable(sympy_name(value.plain_data))
            case Formula():
                given = tuple(
                    symbol(Name(x.text, f"lambda {i}"))
                    for i, x in enumerate(value.parameters)
                )
                return f"sympy.Lambda({self(given)}, {self(value(*given))})"
            case NodeKey():
                own = coordinates(value.nodes.ranges.own_node)
                texts = [f"node[{i}]" for i in range(len(own))] if own[1:] else ["node"]
                self.printer(ZERO, dict(zip((x.name for x in own), texts, strict=True)))
                return f"lambda node: {self(value.image)}"
        return super().other(value)


class _Printer(StrPrinter):  # type: ignore[misc]
    """It gathers the `declarations` of the symbols that it has written."""

    printmethod = None  # or an `IndexedBase`, say, would print itself

    def __init__(self) -> None:
        super().__init__()
        self.declarations: list[str] = []
        self.variables: dict[Any, str] = {}

    def __call__(self, x: Expr, parameters: dict[Name, str]) -> str:
        """The `parameters` are those of a lambda, and have the text that is given."""
        if Op.LOOKUP in x.ops:
            raise WrongType(f"{x} has a callable in it, which cannot be written out")
        self.variables |= {sympy_name(name): text for name, text in parameters.items()}
        return str(self.doprint(to_sympy(x)))

    def variable(self, made: Any) -> str:
        if made not in self.variables:
            text = name = str(made.name)
            is_free = text not in (
                *_OURS,
                *self.variables.values(),
            ) and not text.startswith("step")
            if not (
                text.isascii() and text.isidentifier() and is_free
            ) or keyword.iskeyword(text):
                name = f"_x{len(self.variables)}"
            self.variables[made] = name
            self.declarations.append(f"{name} = {_declared(made)}")
        return self.variables[made]

    _print_Symbol = _print_Dummy = _print_IndexedBase = variable

    def _print_Indexed(self, x: Any) -> str:
        return f"{self.variable(x.base)}[{self.stringify(x.indices, ', ')}]"

    def _call(self, name: str, given: Any, *more: str) -> str:
        return f"sympy.{name}({', '.join([*map(self._print, given), *more])})"

    def _print_Function(self, x: Any) -> str:
        if isinstance(x, AppliedUndef):
            return f"{self.variable(x.func)}({self.stringify(x.args, ', ')})"
        if isinstance(x, sympy.Mod) and looks_spoilt(x.args[0]):
            dividend = self._call("UnevaluatedExpr", x.args[:1])
            return f"sympy.Mod({dividend}, {self._print(x.args[1])}, evaluate=False)"
        if isinstance(x, sympy.Mod):  # which sympy may rewrite wrongly
            return self._call(
                "Mod", x.args, *["evaluate=False"] * (x.func is not sympy.Mod)
            )
        if (name := x.func.__name__) not in vars(sympy) or vars(sympy)[name] != x.func:
            raise WrongType(f"{x} cannot be written out, since it is none of sympy's")
        return self._call(name, x.args)

    _print_Max = _print_Min = _print_ITE = _print_Sum = _print_Function
    _print_Xor = _print_Not = _print_Function

    def _print_Relational(self, x: Any) -> str:
        if x.rel_op in ("==", "!="):
            return self._call("Eq" if x.rel_op == "==" else "Ne", x.args)
        return str(super()._print_Relational(x))

    def _print_Rational(self, x: Any) -> str:
        return str(x.p) if x.q == 1 else f"sympy.Rational({x.p}, {x.q})"

    def _print_Pow(self, x: Any, rational: bool = True) -> str:
        return str(super()._print_Pow(x, rational=True))

    def _print_constant(self, x: Any) -> str:
        return (
            f"sympy.S({str(x)!r})"
            if isinstance(x, sympy.Expr)
            else f"sympy.{str(x).lower()}"
        )

    _print_BooleanTrue = _print_BooleanFalse = _print_NaN = _print_constant
    _print_Infinity = _print_NegativeInfinity = _print_constant


def _declared(made: Any) -> str:
    if isinstance(made, sympy.IndexedBase):
        return f"sympy.IndexedBase({_declared(made.label)})"
    name = name_of(made) if isinstance(made, sympy.Symbol) else name_of(made())
    kind = type(made).__name__ if isinstance(made, sympy.Symbol) else "Function"
    # sympy lists all that follows from a declaration. Write the fewest that give it.
    some = (x for count in (0, 1, 2) for x in combinations(name.declared, count))
    enough = (
        x
        for x in some
        if name_of(sympy.Symbol("x", **dict(x))).declared == name.declared
    )
    facts = "".join(f", {fact}={holds}" for fact, holds in next(enough, name.declared))
    return f"sympy.{kind}({name.text!r}{facts})"
