"""sympy's LaTeX printer, taught that labels are text and floats are short."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from bicliques.core.nodes import Node
from bicliques.formulations.symbolic import Symbolic, subscript
from bicliques.geometry.union import PolytopeUnion
from bicliques.render import text
from bicliques.render.letters import free
from bicliques.render.shorthand import Shorthand
from bicliques.symbolic.expressions import (
    Expr,
)
from bicliques.symbolic.nodes import (
    AnyNode,
)
from bicliques.symbolic.writing import to_sympy

_USUAL_DIGITS = 6


class Printer(LatexPrinter):  # type: ignore[misc]
    """`names` has the LaTeX of a formulation's variables. `room` is a label's.
    `cite` is the user's key for the paper."""

    def __init__(
        self,
        names: Mapping[str, str],
        digits: int,
        room: float,
        shorthand: Shorthand | None = None,
        cite: str | None = None,
    ):
        super().__init__()
        self.letters: Mapping[
            str, str
        ] = {}  # that the user chose for lambda, z, A, B or J
        self.shorthand, self.cite = shorthand or Shorthand(), cite
        self.names, self.digits, self.room = names, digits, room

    def __call__(self, value: Any) -> str:
        if isinstance(value, Expr | tuple):
            value = self._in_sympy(value)
        if isinstance(value, Fraction | float):
            value = (sympy.Float if isinstance(value, float) else sympy.Rational)(value)
        return str(self.doprint(value))

    def _in_sympy(self, node: AnyNode) -> Any:
        if isinstance(node, tuple):
            return sympy.Tuple(*map(self._in_sympy, node))
        return to_sympy(self.shorthand(node))

    def label(self, node: Node) -> str:
        return self(subscript(node))

    def _print_Str(self, label: Any) -> str:
        return text.text(label.name, self.room)

    def _print_Symbol(self, symbol: Any, style: str = "plain") -> str:
        return self.names.get(symbol.name) or symbol_latex(symbol.name)

    _print_Dummy = _print_Symbol

    def _print_AppliedUndef(self, call: Any, exp: str | None = None) -> str:
        shown = f"{symbol_latex(call.name)}({', '.join(map(self._print, call.args))})"
        return f"{shown}^{{{exp}}}" if exp else shown

    def _print_Function(self, call: Any, exp: str | None = None) -> str:
        if isinstance(call, AppliedUndef):
            return self._print_AppliedUndef(call, exp)
        return str(super()._print_Function(call, exp))

    def _print_Lookup(self, call: Any, exp: str | None = None) -> str:
        data, *given = call.args
        return self._print_AppliedUndef(sympy.Function(data.name)(*given), exp)

    def _print_Pow(self, power: Any) -> str:
        """A base that has a script or a sign of its own is put in brackets."""
        base, exponent = power.args
        shown = self._print(base) if base.is_Atom or base.is_Indexed else ""
        if (
            any(mark in shown for mark in ("^", "'", r"\cdot"))
            and not exponent.is_negative
        ):
            return f"({shown})^{{{self._print(exponent)}}}"
        return str(super()._print_Pow(power))

    def _print_Tuple(self, entries: Any) -> str:
        return f"({', '.join(map(self._print, entries))})"

    def _print_Indexed(self, indexed: Any) -> str:
        indices = ",".join(map(self._print, indexed.indices))
        if (base := self.names.get(indexed.base.name)) is None:
            base = symbol_latex(indexed.base.name)
            base = f"{{{base}}}" if any(mark in base for mark in "_^") else base
        return f"{base}_{{{indices}}}"

    def terms(self, total: Any) -> list[Any]:
        return self._as_ordered_terms(total) if total.is_Add else [total]

    def _needs_add_brackets(self, term: Any) -> bool:
        """sympy would put them round anything that has a residue in it."""
        return bool(term.is_Add or term.is_Relational)

    def _needs_mul_brackets(self, factor: Any, **place: bool) -> bool:
        if isinstance(factor, sympy.Mod):
            return False
        if factor.has(sympy.Mod):
            return bool(
                factor.is_Add
                or factor.could_extract_minus_sign()
                or factor.has(sympy.Sum, sympy.Product, sympy.Integral)
            )
        return bool(super()._needs_mul_brackets(factor, **place))

    def _as_ordered_terms(self, total: Any, order: str | None = None) -> list[Any]:
        """v - i, and not -i + v."""
        terms = list(super()._as_ordered_terms(total, order))
        plus = (i for i, x in enumerate(terms) if not x.could_extract_minus_sign())
        return [terms.pop(next(plus, 0)), *terms]

    def _print_Mod(self, residue: Any, exp: str | None = None) -> str:
        x, m = (f"({self(y)})" if _is_compound(y) else self(y) for y in residue.args)
        return rf"({x} \bmod {m})" + (f"^{{{exp}}}" if exp else "")

    _print_Remainder = _print_Mod

    def _print_Mul(self, product: Any) -> str:
        top, bottom = sympy.fraction(product)
        if top.func is bottom.func is sympy.log:
            inside = top.args[0]
            shown = (
                f"({self(inside)})"
                if inside.is_Add or inside.is_Mul
                else f" {self(inside)}"
            )
            return rf"\log_{{{self(bottom.args[0])}}}{shown}"
        is_wordy = (
            any(map(self._is_a_word, product.args)) and len(product.free_symbols) > 1
        )
        # Side by side, "rate" and "cap" would read as one word.
        before = self._settings["mul_symbol_latex"]
        self._settings["mul_symbol_latex"] = r" \cdot " if is_wordy else " "
        try:
            return str(super()._print_Mul(product))
        finally:
            self._settings["mul_symbol_latex"] = before

    def _is_a_word(self, factor: Any) -> bool:
        base = factor.as_base_exp()[0]
        if not (base.is_Symbol or base.is_Indexed or isinstance(base, AppliedUndef)):
            return False
        return bool(re.match(r"[A-Za-z]{2}|\\text", self._print(base)))

    def _print_Max(self, value: Any, exp: str | None = None) -> str:
        shown = rf"\{value.func.__name__.lower()}({', '.join(map(self, value.args))})"
        return f"{shown}^{{{exp}}}" if exp else shown

    _print_Min = _print_Max

    def _print_Abs(self, value: Any, exp: str | None = None) -> str:
        inside = self(value.args[0])
        shown = rf"\lvert {inside} \rvert" if "|" in inside else f"|{inside}|"
        return shown + (f"^{{{exp}}}" if exp else "")

    def _rounded(self, value: Any, kind: str, exp: str | None) -> str:
        """With a slash for a fraction, so that a line keeps its height."""
        top, bottom = _fraction(x := value.args[0])
        parts = (
            f"({self(y)})" if y.is_Mul or _is_compound(y) else self(y)
            for y in (top, bottom)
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


def _is_compound(x: Any) -> bool:
    """Would it be misread beside a slash or a "mod"?"""
    return bool(x.is_Add or x.could_extract_minus_sign())


def _fraction(value: Any) -> tuple[Any, Any]:
    """Its top and bottom, as they were written: sympy holds (v - 1) / 2^(j - 1) as a
    product with 2^(1 - j), and (v - 1) / 3 as v/3 - 1/3."""
    if value.is_Add:
        tops, bottoms = zip(*map(_fraction, value.args), strict=True)
        if all(bottom.is_Integer for bottom in bottoms):
            common = sympy.ilcm(*bottoms)
            return sympy.Add(*(term * common for term in value.args)), sympy.S(common)
        return (
            (sympy.Add(*tops), bottoms[0])
            if len(set(bottoms)) == 1
            else (value, sympy.S.One)
        )
    top = bottom = sympy.S.One
    for factor in sympy.Mul.make_args(value):
        base, exponent = factor.as_base_exp()
        moving = exponent.as_coeff_Add()[1] or exponent
        if factor.is_Rational:
            top, bottom = top * factor.p, bottom * factor.q
        elif moving.could_extract_minus_sign():
            bottom *= base**-exponent
        else:
            top *= factor
    return top, bottom


def symbol_latex(name: str) -> str:
    """As sympy sets it, if that is safe; and otherwise as text."""
    return (
        str(sympy.latex(sympy.Symbol(name)))
        if text.is_mathematical(name)
        else text.text(name)
    )


def names_of(symbolic: Symbolic) -> dict[str, str]:
    """Each variable's name in LaTeX, ready for a subscript. One takes another letter if
    some data would print just as it does, as z1 does."""
    found = {}
    data = getattr(symbolic.region, "free_symbols", ())
    stems = {re.sub(r"_.*", "", symbol_latex(x.name)) for x in data}
    taken = stems | {base.name for base in symbolic.bases.values()}
    for base in symbolic.bases.values():
        name = base.name
        own = symbol_latex(name) if name in symbolic.typeset else text.name(name)
        if own in stems and isinstance(base, sympy.IndexedBase):
            taken.add(own := free("wuvbpqrst", taken))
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
