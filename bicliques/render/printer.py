"""sympy's LaTeX printer, taught that labels are text and floats are short."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter

from bicliques.core.nodes import Node
from bicliques.formulations.symbolic import Symbolic, subscript
from bicliques.geometry.union import PolytopeUnion
from bicliques.render import text

_USUAL_DIGITS = 6


class Printer(LatexPrinter):  # type: ignore[misc]
    """`names` has the LaTeX of a formulation's variables. `room` is a label's."""

    def __init__(self, names: Mapping[str, str], digits: int, room: float):
        super().__init__()
        self.names, self.digits, self.room = names, digits, room

    def __call__(self, value: Any) -> str:
        if isinstance(value, Fraction | float):
            value = (sympy.Float if isinstance(value, float) else sympy.Rational)(value)
        return str(self.doprint(value))

    def label(self, node: Node) -> str:
        return self(subscript(node))

    def _print_Str(self, label: Any) -> str:
        return text.text(label.name, self.room)

    def _print_Symbol(self, symbol: Any, style: str = "plain") -> str:
        return self.names.get(symbol.name) or str(super()._print_Symbol(symbol, style))

    def _print_Tuple(self, entries: Any) -> str:
        return f"({', '.join(map(self._print, entries))})"

    def _print_Indexed(self, indexed: Any) -> str:
        if indexed.base.name not in self.names:
            return str(super()._print_Indexed(indexed))
        indices = ",".join(map(self._print, indexed.indices))
        return f"{self.names[indexed.base.name]}_{{{indices}}}"

    def _as_ordered_terms(self, total: Any, order: str | None = None) -> list[Any]:
        """v - i, and not -i + v."""
        terms = list(super()._as_ordered_terms(total, order))
        plus = (i for i, x in enumerate(terms) if not x.could_extract_minus_sign())
        return [terms.pop(next(plus, 0)), *terms]

    def _print_Mod(self, residue: Any, exp: str | None = None) -> str:
        x, m = (f"({self(y)})" if y.is_Add else self(y) for y in residue.args)
        return rf"({x} \bmod {m})" + (f"^{{{exp}}}" if exp else "")

    def _print_Mul(self, product: Any) -> str:
        top, bottom = sympy.fraction(product)
        if top.func is bottom.func is sympy.log:
            return rf"\log_{{{self(bottom.args[0])}}}({self(top.args[0])})"
        return str(super()._print_Mul(product))

    def _rounded(self, value: Any, kind: str, exp: str | None) -> str:
        """With a slash for a fraction, so that a line keeps its height."""
        top, bottom = sympy.fraction(x := value.args[0])
        parts = (
            f"({self(y)})" if y.is_Add or y.is_Mul else self(y) for y in (top, bottom)
        )
        inside = self(x) if bottom == 1 or bottom.func is sympy.log else "/".join(parts)
        return rf"\l{kind} {inside} \r{kind}" + (f"^{{{exp}}}" if exp else "")

    def _print_floor(self, value: Any, exp: str | None = None) -> str:
        return self._rounded(value, "floor", exp)

    def _print_ceiling(self, value: Any, exp: str | None = None) -> str:
        return self._rounded(value, "ceil", exp)

    def _print_Float(self, number: Any) -> str:
        rounded = float(f"{float(number):.{self.digits}g}")
        plain = 1e-4 <= abs(rounded) < 1e9
        shown = f"{rounded:.15g}" if plain and self.digits <= 15 else repr(rounded)
        if not plain:
            shown = f"{rounded:.{self.digits}g}"
        mantissa, _, power = shown.partition("e")
        return rf"{mantissa} \cdot 10^{{{int(power)}}}" if power else mantissa


def names_of(symbolic: Symbolic) -> dict[str, str]:
    """Each variable's name in LaTeX, ready for a subscript."""
    found = {}
    for base in symbolic.bases.values():
        name = base.name
        own = (
            sympy.latex(sympy.Symbol(name))
            if name in symbolic.typeset
            else text.name(name)
        )
        scripted = name in symbolic.typeset and any(mark in own for mark in "_^")
        found[name] = f"{{{own}}}" if scripted else own
    return found


def enough_digits(region: PolytopeUnion | None) -> int:
    """Six, or as many more as it takes to tell each coordinate's values apart."""
    columns = [] if region is None else region.points[:2000].T.tolist()
    distinct = [{f"{x:.12g}" for x in column} for column in columns]
    return next(
        digits
        for digits in range(_USUAL_DIGITS, 13)
        if all(
            len({f"{float(x):.{digits}g}" for x in xs}) == len(xs) for xs in distinct
        )
    )
