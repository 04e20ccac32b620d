"""`SymbolicCover`: a statement, or a combinator's call on such covers."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, Self, TypeAlias

from attrs import asdict, evolve, frozen

from bicliques.core.arguments import wrong_type
from bicliques.core.cover import Cover
from bicliques.core.terms import CLOSED_FORM, NAMED, STATED, Term
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.lemma import LEMMAS, Lemma
from bicliques.symbolic.nodesets import LabelSet, NodeSet, NoFormula, Ranges
from bicliques.symbolic.rule import Rule
from bicliques.symbolic.statement import (
    ForEverySize,
    Named,
    Span,
    Stated,
    as_condition,
    as_spans,
    replaced,
    unknowns_in,
)

SOLVER = "z3"  # the source of a theorem that `verify` proved


class Composed(NamedTuple):
    """A combinator's call. Each operand keeps its indices to itself."""

    lemma: str
    operands: tuple["AnyCover", ...]
    arguments: tuple[tuple[str, Any], ...] = ()


class Theorem(NamedTuple):
    """A cover covers the `graph`, whenever each of the `sizes` is a whole number from 1
    and the `condition` holds. The functions named in `binary` must be 0 or 1."""

    graph: Any
    sizes: tuple[Any, ...]
    condition: Any
    source: str  # `SOLVER`, or a result of the paper
    binary: frozenset[str] = frozenset()

    @property
    def scope(self) -> Any:
        """The sizes for which it holds, as one sympy condition."""
        import sympy

        from bicliques.symbolic.expressions import Remainder, is_surely

        doubtful = (size for size in self.sizes if not is_surely("integer", size))
        whole = (sympy.Eq(Remainder(size, 1), 0) for size in doubtful)
        return sympy.And(*(size >= 1 for size in self.sizes), *whole, self.condition)

    def replacing(self, named: Named) -> "Theorem | None":
        if self.binary.intersection(named):  # the new function may have other values
            return None
        graph, sizes, condition = replaced(tuple(self[:3]), named)
        return self._replace(graph=graph, sizes=sizes, condition=condition)


class ClosedForm(NamedTuple):
    """A function of `covers.symbolic`, and the paper's result about it."""

    name: str
    theorem: Theorem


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

    form: Stated | Composed
    # These three are notes, and no part of equality.
    title: str | None = None
    closed_form: ClosedForm | None = None
    theorem: Theorem | None = None  # what `verify` proved

    def __init__(
        self,
        nodes: Iterable[Any],
        levels: Iterable[Any] = (),
        a: Any = None,
        b: Any = None,
    ):
        stated = Stated(
            as_spans("nodes", nodes),
            as_spans("levels", () if levels is None else levels),
            as_condition("a", a),
            as_condition("b", b),
        )
        stated.check_indices()
        self.__attrs_init__(stated)

    @classmethod
    def of(cls, form: Stated | Composed, **notes: Any) -> Self:
        made = object.__new__(cls)
        made.__attrs_init__(form, **notes)
        return made

    def noting(self, **changes: Any) -> "SymbolicCover":
        """An equal cover, with some of its notes changed."""
        return self.of(**asdict(self, recurse=False) | changes)

    @property
    def _stated(self) -> Stated:
        if isinstance(self.form, Composed):
            raise AttributeError(f"each operand of a {self.form.lemma} has its own")
        return self.form

    nodes = property(lambda self: self._stated.nodes)
    levels = property(lambda self: self._stated.levels)
    a = property(lambda self: self._stated.a)
    b = property(lambda self: self._stated.b)

    def named(self, rule: str) -> "SymbolicCover":
        """An equal cover, which `explain` and `proof` call `rule`."""
        return self.noting(title=str(rule))

    @property
    def proved(self) -> Any:
        """The sizes for which `verify` proved it, as a sympy condition; or None."""
        return None if self.theorem is None else self.theorem.scope

    @cached_property
    def rule(self) -> Rule:
        """What its combinator does for every size. This may raise `NoFormula`."""
        assert isinstance(self.form, Composed)
        on_symbols = LEMMAS[self.form.lemma].on_symbols
        assert on_symbols is not None, "or it could not have been composed"
        operands = map(node_set_of, self.form.operands)
        found: Rule = on_symbols(*operands, **dict(self.form.arguments))
        return found

    @cached_property
    def depth(self) -> Any:
        """The number of levels, as a sympy expression. An instance may have fewer."""
        if isinstance(self.form, Stated):
            return _level_count(self.form.levels)
        import sympy

        depths = (operand.depth for operand in self.form.operands)
        lemma = LEMMAS[self.form.lemma]
        return sympy.S(lemma.depth(*depths, **dict(self.form.arguments)))

    @cached_property
    def derivation(self) -> Term:
        try:
            size = node_set_of(self).count, self.depth
        except NoFormula:
            size = None, self.depth
        if isinstance(form := self.form, Stated):
            term = Term(STATED, (("statement", form),), (), *size)
        else:
            parts = tuple(operand.derivation for operand in form.operands)
            term = Term(form.lemma, form.arguments, parts, *size)
        if self.closed_form is not None:
            name, cited = self.closed_form
            arguments = ("sizes", cited.sizes), ("cited", cited)
            title = f"{name}({', '.join(map(str, cited.sizes))})"
            term = Term(CLOSED_FORM + name, arguments, (term,), *size, title)
        term = evolve(term, theorem=self.theorem)
        if self.title is not None:
            term = Term(NAMED, (("rule", self.title),), (term,), *size, self.title)
        return term

    @cached_property
    def unknowns(self) -> frozenset[Any]:
        if isinstance(self.form, Stated):
            return self.form.unknowns
        return unknowns_in((self.form.operands, self.form.arguments))

    def replacing(self, named: Named) -> "SymbolicCover":
        form: Stated | Composed
        if isinstance(self.form, Stated):
            form = self.form.replacing(named)
        else:
            form = Composed(*replaced(tuple(self.form), named))
        closed_form = self.closed_form
        if closed_form is not None:
            closed_form = ClosedForm(*replaced(tuple(closed_form), named))
        theorem = replaced(self.theorem, named)
        return self.noting(form=form, closed_form=closed_form, theorem=theorem)

    def instance(self) -> Cover:
        from bicliques.symbolic.instance import cover_instance

        if isinstance(form := self.form, Stated):
            made = cover_instance(form)
        else:
            lemma = LEMMAS[form.lemma]
            arguments = {name: instance_of(value) for name, value in form.arguments}
            if lemma.at_sizes is not None:
                made = lemma.at_sizes(*form.operands, **arguments)
            else:
                made = lemma.combinator(*map(instance_of, form.operands), **arguments)
        return made if self.title is None else made.named(self.title)

    @cached_property
    def _content(self) -> Stated | Composed:
        """The form, with a union of unions as one, whatever notes they have."""
        form = self.form
        if isinstance(form, Stated) or not LEMMAS[form.lemma].is_associative:
            return form
        each = (_operands_of(x, form.lemma, True) for x in form.operands)
        return form._replace(operands=tuple(chain(*each)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SymbolicCover):
            return NotImplemented
        return self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    def __or__(self, other: Any) -> "SymbolicCover":
        return composed(LEMMAS["union"], (self, other))

    def __ror__(self, other: Any) -> "SymbolicCover":
        return composed(LEMMAS["union"], (other, self))

    def __mul__(self, other: Any) -> "SymbolicCover":
        return composed(LEMMAS["product"], (self, other))

    def __rmul__(self, other: Any) -> "SymbolicCover":
        return composed(LEMMAS["product"], (other, self))

    def __repr__(self) -> str:
        if isinstance(form := self.form, Composed):
            given = list(map(repr, form.operands))
            given += [f"{name}={x!r}" for name, x in form.arguments if x is not None]
            return f"{form.lemma}({', '.join(given)})"
        nodes, levels = (list(map(tuple, x)) for x in (form.nodes, form.levels))
        return f"SymbolicCover({nodes}, {levels}, a={form.a}, b={form.b})"


AnyCover: TypeAlias = Cover | SymbolicCover


def composed(lemma: Lemma, operands: Sequence[Any], **arguments: Any) -> SymbolicCover:
    """The lemma's combinator on these, of which some have symbols."""
    for operand in operands:
        if not isinstance(operand, SymbolicCover | Cover):
            name = f"an operand of {lemma.name}"
            raise wrong_type(name, operand, SymbolicCover, Cover)
    if lemma.is_associative:  # so that a long chain is shallow
        operands = list(chain(*(_operands_of(x, lemma.name, False) for x in operands)))
    form = Composed(lemma.name, tuple(operands), tuple(arguments.items()))
    return SymbolicCover.of(form)


def _operands_of(cover: AnyCover, lemma: str, drop_notes: bool) -> tuple[AnyCover, ...]:
    """Its own operands if this lemma made it, and else just itself."""
    if isinstance(cover, Cover):
        return (cover,)
    form = cover._content if drop_notes else cover.form
    has_notes = any((cover.title, cover.closed_form, cover.theorem))
    if isinstance(form, Composed) and form.lemma == lemma:
        return form.operands if drop_notes or not has_notes else (cover,)
    return (cover,)


def instance_of(value: Any) -> Any:
    return value.instance() if isinstance(value, ForEverySize) else value


def derivation_of(cover: AnyCover) -> Term:
    if not isinstance(cover, Cover | SymbolicCover):
        raise wrong_type("cover", cover, Cover, SymbolicCover)
    return cover.derivation


def node_set_of(value: Any) -> NodeSet:
    """That of a cover or a graph, symbolic or not."""
    if isinstance(value, SymbolicGraph):
        return value.node_set
    if not isinstance(value, SymbolicCover):
        return LabelSet.of(value.nodes)
    if isinstance(value.form, Stated):
        return Ranges.of(value.form.nodes)
    return value.rule.nodes


def _level_count(levels: tuple[Span, ...]) -> Any:
    """A range that ends at log(0) is empty, but sympy gives that logarithm no value. So
    the count has the logarithm of at least 1, which is then never negative."""
    import sympy

    from bicliques.symbolic.expressions import at, at_least, rounded_logarithm

    ranges = Ranges.of(levels)
    ends = sympy.Tuple(*(span.high for span in ranges.spans))
    marks, logarithms = {}, {}
    for rounded in ends.atoms(sympy.floor, sympy.ceiling) if ranges.is_box else ():
        if found := rounded_logarithm(rounded):
            marks[rounded] = mark = sympy.Dummy(integer=True, nonnegative=True)
            guarded = sympy.log(at_least(1, found.x), found.base)
            logarithms[mark] = rounded.func(guarded, evaluate=False)
    spans = tuple(span._replace(high=at(span.high, marks)) for span in ranges.spans)
    return at(evolve(ranges, spans=spans).count, logarithms)
