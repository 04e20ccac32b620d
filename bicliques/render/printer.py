"""sympy's LaTeX printer, taught that labels are text and subscripts are plain."""

import re
from typing import Any

from sympy.printing.latex import LatexPrinter

from bicliques.core.nodes import Node
from bicliques.formulations.symbolic import subscript

_ESCAPES = {
    **{c: "\\" + c for c in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
_GREEK = re.compile(
    r"\\?(alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi"
    r"|rho|sigma|tau|upsilon|phi|chi|psi|omega|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma"
    r"|Phi|Psi|Omega)"
)


def text(label: str) -> str:
    """Text that LaTeX sets as it is, whatever it holds."""
    shown = (c if c.isprintable() else f"[U+{ord(c):04X}]" for c in label)
    return rf"\text{{{''.join(_ESCAPES.get(c, c) for c in shown)}}}"


def name(symbol: str) -> str:
    """A Latin or Greek letter as such, and any other name as text."""
    if greek := _GREEK.fullmatch(symbol):
        return "\\" + greek[1]
    return symbol if re.fullmatch("[A-Za-z]", symbol) else text(symbol)


class _Printer(LatexPrinter):  # type: ignore[misc]
    def _print_Str(self, label: Any) -> str:
        return text(label.name)

    def _print_Symbol(self, symbol: Any, style: str = "plain") -> str:
        return name(symbol.name)

    def _print_Tuple(self, entries: Any) -> str:
        return f"({', '.join(map(self._print, entries))})"

    def _print_Indexed(self, indexed: Any) -> str:
        indices = ",".join(map(self._print, indexed.indices))
        return f"{name(indexed.base.name)}_{{{indices}}}"


def expression(value: Any) -> str:
    return str(_Printer().doprint(value))


def label(node: Node) -> str:
    return expression(subscript(node))
