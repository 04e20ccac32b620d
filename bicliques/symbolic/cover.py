"""`SymbolicCover`: a statement, or a combinator's call on such covers."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import TYPE_CHECKING, TypeAlias, cast

from attrs import frozen

from bicliques.core import hooks
from bicliques.core.arguments import wrong_type
from bicliques.core.cover import Cover
from bicliques.core.errors import BicliquesError
from bicliques.core.terms import NAMED, STATED, Term
from bicliques.symbolic import steps, writing
from bicliques.symbolic.expressions import Formula, Name, Values, all_of, apply
from bicliques.symbolic.given import as_typed
from bicliques.symbolic.graph import diagonals_of
from bicliques.symbolic.induction import AT, INDUCTION, SMALLER
from bicliques.symbolic.instance import instance
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodes import NoFormula
from bicliques.symbolic.reading import GivenRanges, Sympy, as_condition, as_ranges
from bicliques.symbolic.statement import Statement, check_indices, spans_of
from bicliques.symbolic.steps import Step, SymbolicTerm, step
from bicliques.symbolic.theorem import Theorem
from bicliques.symbolic.unknowns import ForEverySize

if TYPE_CHECKING:
    import sympy

_LONGEST_REPR = 2000  # characters


class _NotStated(BicliquesError, AttributeError):
    """A composed cover lacks what only a stated one has."""


@frozen(init=False, repr=False, eq=False)
class SymbolicCover(ForEverySize):
    """A cover for every size: level j puts node v in A where `a` holds, and in B where
    `b` does.

    `nodes` and `levels` are lists of ranges (index, first, last). Several give tuples,
    and a later one may use an earlier index. With no range there is one level.

    >>> from sympy import Eq, symbols
    >>> N, v, j = symbols("N v j", integer=True)
    >>> stars = SymbolicCover([(v, 1, N)], [(j, 1, N)], a=Eq(v, j), b=v >= j + 2)
    >>> stars.subs({N: 4})
    Cover([1, 2, 3, 4], [({1}, {3, 4}), ({2}, {4})])
    """

    derivation: SymbolicTerm

    def __init__(
        self,
        nodes: GivenRanges,
        levels: GivenRanges | None = (),
        a: Sympy | None = None,
        b: Sympy | None = None,
    ):
        stated = Statement(
            as_ranges("nodes", nodes),
            as_ranges("levels", () if levels is None else levels),
            as_condition("a", a),
            as_condition("b", b),
        )
        check_indices([stated.nodes, stated.levels], stated.a, stated.b)
        self.__attrs_init__(self.of_statement(stated).derivation)

    @staticmethod
    def implicit(derivation: SymbolicTerm) -> "SymbolicCover":
        made = object.__new__(SymbolicCover)
        made.__attrs_init__(derivation)
        return made

    @staticmethod
    def of_statement(stated: Statement) -> "SymbolicCover":
        return SymbolicCover.implicit(step(STATED, (), (("statement", stated),)))

    @property
    def nodes(self) -> tuple[writing.Span, ...]:
        """The range of each coordinate. For a union, they hold those of each part."""
        if stated := steps.statement_of(self.derivation):
            return tuple(map(writing.Span.of, stated.nodes))
        try:
            return spans_of(self.derivation.effect.nodes)
        except NoFormula as reason:
            raise _NotStated(f"its nodes have no ranges, since {reason}") from None

    @property
    def _statement(self) -> Statement:
        if (stated := steps.statement_of(self.derivation)) is None:
            raise _NotStated("the cover is composed, and each operand has its own")
        return stated

    @property
    def levels(self) -> tuple[writing.Span, ...]:
        return tuple(map(writing.Span.of, self._statement.levels))

    @property
    def a(self) -> "sympy.Basic":
        return writing.to_sympy(self._statement.a)

    @property
    def b(self) -> "sympy.Basic":
        return writing.to_sympy(self._statement.b)

    @property
    def depth(self) -> "sympy.Expr":
        """The number of levels, as a sympy expression. An instance may have fewer."""
        return writing.to_sympy(self.derivation.depth)

    def named(self, rule: str) -> "SymbolicCover":
        """An equal cover, which `explain` and `proof` call `rule`."""
        inner = self.derivation
        if inner.is_named:  # the new name replaces the old
            return self.implicit(step(NAMED, inner.inputs, (("rule", str(rule)),)))
        return self.implicit(step(NAMED, [inner], (("rule", str(rule)),)))

    @property
    def proved(self) -> "sympy.Basic | None":
        """The sizes for which `verify` proved it, as a sympy condition; or None."""
        if (theorem := theorem_of(self.derivation)) is None:
            return None
        # A triangulation says for itself that its diagonals are 0 or 1.
        unsaid = theorem.assumes.binary - diagonals_of(theorem.graph)
        values = (
            Formula.of(x.arity or 0, partial(apply, Op.DATA, detail=x)).body
            for x in sorted(unsaid)
        )
        are_binary = all_of((value >= 0) & (value <= 1) for value in values)
        return writing.to_sympy(as_typed(theorem.assumes.stated) & are_binary)

    @property
    def is_proved(self) -> bool:
        """Has `verify` proved it? `proved` says for which sizes."""
        theorem = theorem_of(self.derivation)
        return theorem is not None and theorem.is_trusted

    @property
    def has_instances(self) -> bool:
        """Within its own step, an induction's cover is only a promise."""
        return not self.derivation.hypotheses

    @property
    def unknowns(self) -> frozenset[Name]:
        return self.derivation.unknowns

    def replacing(self, values: Values) -> "SymbolicCover":
        return self.implicit(steps.rewritten(self.derivation, values))

    def instance(self, values: Values) -> Cover:
        return instance(self.derivation, values)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SymbolicCover):
            return NotImplemented
        numbers: dict[Hashable, int] = {}
        ours = steps.content(self.derivation, numbers)
        return ours == steps.content(other.derivation, numbers)

    def __hash__(self) -> int:
        return hash(
            (steps.term_of(steps.unnamed(self.derivation)).lemma, self.unknowns)
        )

    def __or__(self, other: "AnyCover") -> "SymbolicCover":
        return cast(SymbolicCover, hooks.union(self, other))

    def __ror__(self, other: Cover) -> "SymbolicCover":
        return cast(SymbolicCover, hooks.union(other, self))

    def __mul__(self, other: "AnyCover") -> "SymbolicCover":
        return cast(SymbolicCover, hooks.product(self, other))

    def __rmul__(self, other: Cover) -> "SymbolicCover":
        return cast(SymbolicCover, hooks.product(other, self))

    def __repr__(self) -> str:
        text = steps.folded(self.derivation, _call_text)
        if self.is_proved:
            return f"<{text or 'SymbolicCover'}, proved for {self.proved}>"
        return text or f"<SymbolicCover of depth {self.depth}>"


AnyCover: TypeAlias = Cover | SymbolicCover


def _call_text(one: Step, inputs: list[str]) -> str:
    """It is empty where it would be too long."""
    if isinstance(one, Cover):
        return repr(one)
    if not all(inputs) or one.is_only_a_name:
        return inputs[0] if all(inputs) else ""
    if one.lemma == SMALLER:
        return "smaller"
    if one.lemma == AT:
        values = (f"{x.text}: {value}" for x, value in one.argument("values").changes)
        return f"{inputs[0]}.subs({{{', '.join(values)}}})"
    if one.lemma == INDUCTION:
        graph, until = one.argument("hypothesis").graph, one.argument("until")
        rest = f"lambda smaller: {inputs[1]}, until={until}, base={inputs[0]}"
        return f"by_induction({graph}, {rest})"
    if one.lemma == STATED:
        stated: Statement = one.argument("statement")
        nodes, levels = (
            [tuple(writing.Span.of(x)) for x in ranges]
            for ranges in (stated.nodes, stated.levels)
        )
        return f"SymbolicCover({nodes}, {levels}, a={stated.a}, b={stated.b})"
    given = [f"{name}={x!r}" for name, x in one.arguments if x is not None]
    text = f"{one.lemma}({', '.join([*inputs, *given])})"
    return text if len(text) <= _LONGEST_REPR else ""


def as_step(name: str, operand: object) -> Step:
    if isinstance(operand, SymbolicCover):
        return operand.derivation
    if not isinstance(operand, Cover):
        raise wrong_type(name, operand, SymbolicCover, Cover)
    return operand


def composed(
    lemma: str, operands: Sequence[object], **arguments: Hashable
) -> SymbolicCover:
    """The lemma's combinator on these, of which some have symbols."""
    inputs = [as_step(f"an operand of {lemma}", operand) for operand in operands]
    return SymbolicCover.implicit(step(lemma, inputs, tuple(arguments.items())))


def derivation_of(cover: AnyCover) -> Term:
    if not isinstance(cover, Cover | SymbolicCover):
        raise wrong_type("cover", cover, Cover, SymbolicCover)
    return cover.derivation


def theorem_of(term: Term) -> Theorem | None:
    """What `verify` proved of it. A name changes nothing, so look under any."""
    while term.is_named:
        [term] = term.parts
    return term.standing if isinstance(term, SymbolicTerm) else None
