"""A sympy condition on whole numbers, as an author would write it."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import sympy

from bicliques.render.layout import enclosed
from bicliques.render.printer import Printer
from bicliques.symbolic.expressions import at
from bicliques.symbolic.statement import Span

_SIGNS = {"<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq", "==": "=", "!=": r"\neq"}


def run_of(low: Any, high: Any, printer: Printer) -> str:
    """The whole numbers from one to the other: all of them, if they are few."""
    if (gap := sympy.S(high - low)).is_Integer and 0 <= gap <= 2:
        return ", ".join(printer(low + i) for i in range(gap + 1))
    return rf"{printer(low)}, \ldots, {printer(high)}"


class Conditions(NamedTuple):
    """For indices that run through these `spans`, the nodes' first."""

    spans: Sequence[Span]
    printer: Printer

    def pieces(self, condition: Any) -> list[str]:
        if isinstance(condition, sympy.Or):
            first, *rest = (self._operand(one) for one in condition.args)
            return first + [x for one in rest for x in (r"\text{ or }", *one)]
        about: defaultdict[Any, list[Any]] = defaultdict(list)
        others = []
        for part in sympy.And.make_args(condition):
            if isinstance(part, sympy.Rel):
                if self._rank(part.rhs) > self._rank(part.lhs):
                    part = part.reversed
                about[part.lhs].append(part)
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
            found := self._congruence(subject, relations)
        ):
            return [found]
        show, by_sign = self.printer, sorted(relations, key=lambda one: one.rel_op)
        if [one.rel_op[0] for one in by_sign] == ["<", ">"]:
            high, low = by_sign
            below = _SIGNS[low.rel_op.replace(">", "<")]
            return [
                [
                    f"{show(low.rhs)} {below} {show(subject)}",
                    f"{_SIGNS[high.rel_op]} {show(high.rhs)}",
                ]
            ]
        return [
            [f"{show(subject)} {_SIGNS[x.rel_op]} {show(x.rhs)}"] for x in relations
        ]

    def _congruence(self, subject: Any, relations: list[Any]) -> list[str] | None:
        """If the residues that are named are sure to be residues. No line breaks
        between them and their modulus."""
        (x, modulus), show = subject.args, self.printer
        by_sign = {one.rel_op[0]: one for one in relations}
        is_range = set(by_sign) <= {"<", ">"}
        if len(by_sign) < len(relations) or (len(by_sign) > 1 and not is_range):
            return None
        tail = rf"\pmod{{{show(modulus)}}}"
        if not is_range:
            if (sides := self._congruent_sides(x, relations[0].rhs, modulus)) is None:
                return None
            sign = r"\equiv" if "=" in by_sign else r"\not\equiv"
            return [show(sides[0]), f"{sign} {show(sides[1])} {tail}"]
        low, high = sympy.S.Zero, modulus - 1
        if (above := by_sign.get(">")) is not None:
            low = above.rhs + 1 if above.rel_op == ">" else above.rhs
        if (below := by_sign.get("<")) is not None:
            high = below.rhs - 1 if below.rel_op == "<" else below.rhs
        if not self._are_residues(low, high, modulus, x):
            return None
        return [self._node_first(x), rf"\equiv {run_of(low, high, show)} {tail}"]

    def _node_first(self, total: Any) -> str:
        """sympy would write 2^j + v - 1."""
        rest, node = total.as_independent(self.spans[0].symbol, as_Add=True)
        if rest == 0 or node == 0 or node.could_extract_minus_sign():
            return self.printer(total)
        after = self.printer(rest)
        return self.printer(node) + (" " if after.startswith("-") else " + ") + after

    def _congruent_sides(
        self, x: Any, residue: Any, modulus: Any
    ) -> tuple[Any, Any] | None:
        """With the node alone on the left, and positive."""
        if isinstance(residue, sympy.Mod) and residue.args[1] == modulus:
            residue = residue.args[0]
        elif not self._are_residues(residue, residue, modulus):
            return None
        rest, left = x.as_independent(*(s.symbol for s in self.spans[:1]), as_Add=True)
        left, right = (left, residue - rest) if left != 0 else (x, residue)
        if left.could_extract_minus_sign():
            left, right = -left, -right
        return (
            left,
            right % modulus if right.is_Integer and modulus.is_Integer else right,
        )

    def _are_residues(self, low: Any, high: Any, modulus: Any, x: Any = 0) -> bool:
        """Is 0 <= low <= high < modulus, for all indices and all sizes from 1 up? If
        low could pass high, the run between them would read as wrapping round."""

        def is_surely(fact: str, value: Any) -> bool:
            each = (self._from_end(sympy.S(value), end) for end in (1, -1))
            return any(getattr(one, f"is_{fact}") for one in each)

        are_integers = all(is_surely("integer", one) for one in (low, high, x))
        gaps = low, high - low, modulus - 1 - high
        return are_integers and all(is_surely("nonnegative", gap) for gap in gaps)

    def _from_end(self, value: Any, way: int) -> Any:
        """With each index as one end of its range and some steps, each size as 1 and
        some steps, and likewise each power of a whole number."""
        steps = partial(sympy.Dummy, integer=True, nonnegative=True)
        for index, low, high in reversed(self.spans):
            end = sympy.S(low if way > 0 else high)
            moved = (
                end + way * steps()
                if end.is_finite is not False
                else sympy.Dummy(integer=True)
            )
            value = at(value, {index: moved})
        sizes = (s for s in value.free_symbols if not s.is_Dummy)
        value = sympy.expand(at(value, {size: 1 + steps() for size in sizes}))
        powers = (x for x in value.atoms(sympy.Pow) if x.base.is_Integer and x.base > 0)
        return sympy.expand(
            at(
                value,
                {
                    x: 1 + steps()
                    for x in powers
                    if x.exp.is_nonnegative and x.exp.is_integer
                },
            )
        )
