"""A condition on whole numbers, as an author would write it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from bicliques.render.layout import commas, enclosed
from bicliques.render.letters import INDICES, lettered_apart
from bicliques.render.measure import width
from bicliques.render.printer import Printer
from bicliques.render.separations import swapped_pair
from bicliques.symbolic.bounds import (
    About,
    Interval,
    as_sizes,
    is_surely,
    is_surely_whole,
)
from bicliques.symbolic.expressions import (
    FALSE,
    ZERO,
    Expr,
    Multiple,
    Name,
    Range,
    all_of,
    any_of,
    apply,
    constant,
    equal,
    substituted,
    symbol,
)
from bicliques.symbolic.meaning import BINDERS, COMPARISONS, Op, value_of

_SIGNS = {
    **{Op.LT: "<", Op.LE: r"\leq", Op.GT: ">", Op.GE: r"\geq"},
    **{Op.EQ: "=", Op.NE: r"\neq"},
}
_OR = r"\text{ or }"
_REVERSED = {Op.LT: Op.GT, Op.LE: Op.GE, Op.GT: Op.LT, Op.GE: Op.LE}


def run_of(low: Expr, high: Expr, printer: Printer) -> str:
    """The whole numbers from one to the other: all of them, if they are few."""
    for count in 1, 2, 3:
        if high - low == constant(count - 1):
            return ", ".join(printer(low + i) for i in range(count))
    return rf"{printer(low)}, \ldots, {printer(high)}"


class Relation(NamedTuple):
    """What is said of some subject: that it stands so to the `other` side."""

    op: Op
    other: Expr


class Conditions(NamedTuple):
    """For these `indices`, the nodes' first. Some run through known `ranges`."""

    indices: Sequence[Name]
    ranges: Sequence[Range]
    printer: Printer

    def pieces(self, condition: Expr) -> list[str]:
        condition = _plain(condition)
        if condition.op is Op.CONSTANT:
            return [rf"\text{{{str(condition.constant).lower()}}}"]
        if condition.op is Op.OR:
            return self._either(condition)
        if condition.op in (Op.EXISTS, Op.NOT):
            return self._quantified(condition)
        about: defaultdict[Expr, list[Relation]] = defaultdict(list)
        others = []
        for part in condition.parts(Op.AND):
            if part.op in COMPARISONS:
                left, right = part.args
                if self._rank(right) > self._rank(left):
                    about[right].append(Relation(_REVERSED.get(part.op, part.op), left))
                else:
                    about[left].append(Relation(part.op, right))
            else:
                found = self.pieces(part)
                is_one = part.op is Op.OR and not any(_OR in x for x in found)
                others.append(found if is_one else enclosed("(", found, ")"))
        subjects = sorted(sorted(about, key=self.printer), key=self._rank, reverse=True)
        said = (x for one in subjects for x in self._said(one, about[one]))
        return self._all([*map(self._whole, said), *sorted(others, key=_plainness)])

    def _all(self, clauses: list[list[str]]) -> list[str]:
        for clause in clauses[:-1]:
            clause[-1] += r",\ "
        return [piece for clause in clauses for piece in clause]

    def _whole(self, relation: list[str]) -> list[str]:
        """No line breaks inside a relation that is short."""
        whole = " ".join(relation)
        return [whole] if width(whole) <= 1.3 * self.printer.room else relation

    def _either(self, condition: Expr) -> list[str]:
        show = self.printer
        if (pair := swapped_pair(condition)) is not None:
            left, right = (rf"\{{{', '.join(map(show, x))}\}}" for x in pair)
            return self._whole([left, f"= {right}"])
        found, rest = self._residue_lists(condition.args)
        first, *others = sorted([*found, *map(self._operand, rest)], key=_plainness)
        return first + [x for one in others for x in (_OR, *one)]

    def _residue_lists(
        self, parts: Sequence[Expr]
    ) -> tuple[list[list[str]], list[Expr]]:
        """Parts such as v mod 8 = 1 go into a list for each subject. The rest stay."""
        lists: defaultdict[tuple[Expr, ...], list[tuple[Expr, ...]]] = defaultdict(list)
        rest = []
        for part in parts:
            each = sorted(
                part.parts(Op.AND),
                key=lambda x: self._rank(x.args[0] if x.args else x),
                reverse=True,
            )
            if all(
                x.op is Op.EQ and x.args[0].op is Op.MOD and not x.args[1].names
                for x in each
            ):
                subjects, values = zip(*(x.args for x in each), strict=True)
                lists[subjects].append(values)
            else:
                rest.append(part)
        found = []
        for subjects, rows in lists.items():
            if len(rows) == 1:
                rest.append(all_of(map(equal, subjects, rows[0])))
                continue
            rows.sort(key=lambda row: [value_of(x, {}) or 0 for x in row])
            subject, *listed = (
                self.printer(x if x[1:] else x[0]) for x in [subjects, *rows]
            )
            found.append(enclosed(rf"{subject} \in \{{", commas(listed), r"\}"))
        return found, rest

    def _quantified(self, condition: Expr) -> list[str]:
        """As in "v < j for some j in {1, ..., N}", or "for no j"."""
        is_negated, ranges = condition.op is Op.NOT, list[Range]()
        body = ~condition if is_negated else condition
        while body.op is Op.EXISTS:
            # The index gets a letter that nothing in sight has.
            seen = [*self.indices, *condition.names, *(x.index for x in ranges)]
            [index] = lettered_apart(
                [body.name.text],
                {x.text for x in seen} | self.printer.shorthand.letters,
                INDICES,
            )
            ranges.append(Range(index, *body.args[:2]))
            body = substituted(body.args[2], {body.name.key: symbol(index)})
        inner = Conditions(
            [*self.indices, *(x.index for x in ranges)],
            [*self.ranges, *ranges],
            self.printer,
        )
        each = [
            rf"{self.printer(symbol(x))} \in \{{{run_of(a, b, self.printer)}\}}"
            for x, a, b in ranges
        ]
        word = r"\text{ for no }" if is_negated else r"\text{ for some }"
        return [*inner._operand(body), word, *commas(each)]

    def _operand(self, condition: Expr) -> list[str]:
        found = self.pieces(condition)
        several = any(x.endswith(r",\ ") or x.startswith(r"\text{ ") for x in found)
        return enclosed("(", found, ")") if several else found

    def _rank(self, side: Expr) -> list[bool]:
        """A relation is about a residue, or else the side with the earliest index."""
        return [side.op is Op.MOD, *(index in side.names for index in self.indices)]

    def _said(self, subject: Expr, relations: list[Relation]) -> list[list[str]]:
        show = self.printer
        relations = sorted(relations, key=lambda one: (one.op, show(one.other)))
        if subject.op is Op.MOD and (found := self._congruence(subject, relations)):
            return [found]
        if [one.op[0] for one in relations] == ["<", ">"]:
            high, low = relations
            return [
                [
                    f"{show(low.other)} {_SIGNS[_REVERSED[low.op]]} {show(subject)}",
                    f"{_SIGNS[high.op]} {self._bound(high.other)}",
                ]
            ]
        return [
            [show(subject), f"{_SIGNS[x.op]} {self._bound(x.other)}"] for x in relations
        ]

    def _bound(self, x: Expr) -> str:
        """That of some proofs reads better as a power."""
        return "2^{30}" if x == constant(2**30) else self.printer(x)

    def _congruence(self, subject: Expr, relations: list[Relation]) -> list[str] | None:
        """If the residues that are named are sure to be residues. No line breaks
        between them and their modulus."""
        (x, modulus), show = subject.args, self.printer
        by_sign = {one.op[0]: one for one in relations}
        is_range = set(by_sign) <= {"<", ">"}
        if len(by_sign) < len(relations) or (len(by_sign) > 1 and not is_range):
            return None
        tail = rf"\pmod{{{show(modulus)}}}"
        if not is_range:
            if (sides := self._congruent_sides(x, relations[0].other, modulus)) is None:
                return None
            sign = r"\equiv" if "=" in by_sign else r"\not\equiv"
            return [show(sides[0]), f"{sign} {show(sides[1])} {tail}"]
        low, high = ZERO, modulus - 1
        if (above := by_sign.get(">")) is not None:
            low = above.other + 1 if above.op is Op.GT else above.other
        if (below := by_sign.get("<")) is not None:
            high = below.other - 1 if below.op is Op.LT else below.other
        if not self._are_residues(low, high, modulus, x):
            return None
        return [self._node_first(x), rf"\equiv {run_of(low, high, show)} {tail}"]

    def _split(self, total: Expr) -> tuple[Expr, Expr]:
        """The terms that have the first index, and the others."""
        terms = total.parts(Op.SUM)
        own = [term for term in terms if term.names.intersection(self.indices[:1])]
        return apply(Op.SUM, *own), apply(Op.SUM, *(x for x in terms if x not in own))

    def _node_first(self, total: Expr) -> str:
        """sympy would write 2^j + v - 1."""
        node, rest = self._split(total)
        if ZERO in (node, rest) or _is_negative(node):
            return self.printer(total)
        after = self.printer(rest)
        return self.printer(node) + (" " if after.startswith("-") else " + ") + after

    def _congruent_sides(
        self, x: Expr, residue: Expr, modulus: Expr
    ) -> tuple[Expr, Expr] | None:
        """With the node alone on the left, and positive."""
        if residue.op is Op.MOD and residue.args[1] == modulus:
            residue = residue.args[0]
        elif not self._are_residues(residue, residue, modulus):
            return None
        left, rest = self._split(x)
        left, right = (x, residue) if left == ZERO else (left, residue - rest)
        if _is_negative(left):
            left, right = -left, -right
        return left, right if right.names or modulus.names else right % modulus

    def _are_residues(
        self, low: Expr, high: Expr, modulus: Expr, x: Expr = ZERO
    ) -> bool:
        """Is 0 <= low <= high < modulus, for all indices and all sizes from 1 up? If
        low could pass high, the run between them would read as wrapping round."""

        def about(name: Name) -> Interval:
            if name.tag.startswith("steps"):
                return Interval(0)
            return Interval() if name in self.indices else as_sizes(name)

        def from_either_end(value: Expr) -> list[Expr]:
            return [self._from_end(value, upwards) for upwards in (True, False)]

        return all(
            any(is_surely_whole(one, about) for one in from_either_end(value))
            for value in (low, high, modulus, x)
        ) and all(
            any(
                is_surely(_without_powers(one, about) >= 0, about)
                for one in from_either_end(gap)
            )
            for gap in (low, high - low, modulus - 1 - high)
        )

    def _from_end(self, value: Expr, upwards: bool) -> Expr:
        """With each index as one end of its range, and some steps from there."""
        for i, (index, first, last) in reversed(list(enumerate(self.ranges))):
            steps = symbol(Name("t", f"steps {i}"))
            value = substituted(
                value, {index.key: first + steps if upwards else last - steps}
            )
        return value


def _plain(condition: Expr) -> Expr:
    """An equal condition whose top is "and", "or", a relation or a quantifier."""
    op, parts = condition.op, condition.args
    if op is Op.XOR:
        first, rest = parts[0], apply(op, *parts[1:])
        return _plain((first & ~rest) | (~first & rest))
    if op is Op.CASES:
        rest = apply(op, *parts[2:]) if parts[2:] else FALSE
        return _plain((parts[0] & parts[1]) | (~parts[0] & rest))
    if op is Op.NOT and parts[0].op is not Op.EXISTS:
        inner = _plain(parts[0])
        join = {Op.AND: any_of, Op.OR: all_of}.get(inner.op)
        return join(_plain(~x) for x in inner.args) if join else ~inner
    return apply(op, *map(_plain, parts)) if op in (Op.AND, Op.OR) else condition


def _without_powers(x: Expr, about: About) -> Expr:
    """With 2^(t + 1) as 2 (1 + some steps), so that like powers cancel."""
    if x.op in BINDERS or Op.POWER not in x.ops:
        return x
    if x.op is Op.POWER and x.args[0].op is Op.CONSTANT and x.args[0].constant >= 1:
        base, exponent = x.args
        offset = apply(
            Op.SUM, *(term for term in exponent.parts(Op.SUM) if not term.names)
        )
        if is_surely((rest := exponent - offset) >= 0, about):
            steps = symbol(Name("t", f"steps of {base} to the {rest.digest}"))
            return apply(Op.POWER, base, offset) * (1 + steps)
    return apply(
        x.op, *(_without_powers(part, about) for part in x.args), detail=x.detail
    )


def _is_negative(x: Expr) -> bool:
    return all(Multiple.of(term).coefficient < 0 for term in x.parts(Op.SUM))


def _plainness(pieces: list[str]) -> tuple[int, str]:
    text = "".join(pieces)
    return len(text), text
