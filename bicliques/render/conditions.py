"""A sympy condition on whole numbers, as an author would write it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy

from bicliques.render.layout import commas, enclosed
from bicliques.render.printer import Printer
from bicliques.symbolic.cover import Span

_SIGNS = {"<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq", "==": "=", "!=": r"\neq"}


class Conditions(NamedTuple):
    """For indices that run through these `spans`, the nodes' first."""

    spans: Sequence[Span]
    printer: Printer

    def pieces(self, condition: Any) -> list[str]:
        if isinstance(condition, sympy.Or):
            first, *rest = (self._operand(one) for one in condition.args)
            return first + [x for one in rest for x in (r"\text{ or }", *one)]
        parts = condition.args if isinstance(condition, sympy.And) else [condition]
        about: defaultdict[Any, list[Any]] = defaultdict(list)
        others = []
        for part in parts:
            if isinstance(part, sympy.Rel):
                turned = self._rank(part.rhs) > self._rank(part.lhs)
                about[part.rhs if turned else part.lhs].append(
                    part.reversed if turned else part
                )
            elif isinstance(part, sympy.Or):
                others.append(enclosed("(", self.pieces(part), ")"))
            else:
                others.append([self.printer(part)])
        subjects = sorted(about, key=self._rank, reverse=True)
        found = [x for one in subjects for x in self._said(one, about[one])] + others
        for clause in found[:-1]:
            clause[-1] += r",\ "
        return [piece for clause in found for piece in clause]

    def _operand(self, condition: Any) -> list[str]:
        found = self.pieces(condition)
        several = any(piece.endswith(r",\ ") for piece in found)
        return enclosed("(", found, ")") if several else found

    def _rank(self, side: Any) -> list[bool]:
        """A relation is about a residue, or else the side with the earliest index."""
        return [isinstance(side, sympy.Mod), *(side.has(s.symbol) for s in self.spans)]

    def _said(self, subject: Any, relations: list[Any]) -> list[list[str]]:
        if isinstance(subject, sympy.Mod) and (
            found := self._residue(subject, relations)
        ):
            return [found]
        show, by_sign = self.printer, sorted(relations, key=lambda one: one.rel_op)
        if [one.rel_op[0] for one in by_sign] == ["<", ">"]:
            high, low = by_sign
            chain = f"{show(low.rhs)} {_SIGNS[low.reversed.rel_op]} {show(subject)}"
            return [[chain, f"{_SIGNS[high.rel_op]} {show(high.rhs)}"]]
        return [
            [show(subject), f"{_SIGNS[one.rel_op]} {show(one.rhs)}"]
            for one in relations
        ]

    def _residue(self, subject: Any, relations: list[Any]) -> list[str] | None:
        """A congruence, if the residues that are named are sure to be residues."""
        (x, modulus), show = subject.args, self.printer
        ends = {one.rel_op[0]: one for one in relations}
        tail = rf"\pmod{{{show(modulus)}}}"
        if len(ends) < len(relations) or (len(ends) > 1 and set(ends) != {"<", ">"}):
            return None
        if (one := ends.get("=", ends.get("!"))) is not None:
            if isinstance(rest := one.rhs, sympy.Mod) and rest.args[1] == modulus:
                rest = rest.args[0]
            elif not self._are_residues(rest, rest, modulus):
                return None
            left, right = x.as_independent(self.spans[0].symbol, as_Add=True)[::-1]
            left, right = (left, rest - right) if left != 0 else (x, rest)
            right = (
                right % modulus if right.is_Integer and modulus.is_Integer else right
            )
            sign = r"\equiv" if "=" in ends else r"\not\equiv"
            return [f"{show(left)} {sign} {show(right)}", tail]
        low = (
            ends[">"].rhs + (ends[">"].rel_op == ">") * 1
            if ">" in ends
            else sympy.S.Zero
        )
        high = (
            ends["<"].rhs - (ends["<"].rel_op == "<") * 1
            if "<" in ends
            else modulus - 1
        )
        if not self._are_residues(low, high, modulus, x):
            return None
        listed = [show(low), r"\ldots", show(high)] if low != high else [show(low)]
        return [show(x), r"\equiv " + " ".join(commas(listed)), tail]

    def _are_residues(self, low: Any, high: Any, modulus: Any, x: Any = 0) -> bool:
        """Is 0 <= low and high < modulus, for all indices and all sizes from 1 up?"""

        def is_surely(fact: str, value: Any) -> bool:
            return any(
                getattr(sympy.expand(self._from_end(value, end)), fact)
                for end in (1, -1)
            )

        whole = all(is_surely("is_integer", sympy.S(one)) for one in (low, high, x))
        gaps = low, modulus - 1 - high
        return whole and all(is_surely("is_nonnegative", gap) for gap in gaps)

    def _from_end(self, value: Any, way: int) -> Any:
        """With each index as one end of its range and some steps, and each size as 1
        and some steps."""

        def steps() -> Any:
            return sympy.Dummy(integer=True, nonnegative=True)

        for index, low, high in reversed(self.spans):
            value = value.xreplace({index: (low if way > 0 else high) + way * steps()})
        sizes = (s for s in value.free_symbols if not s.is_Dummy)
        return value.xreplace({size: 1 + steps() for size in sizes})
