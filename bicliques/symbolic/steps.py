"""The derivation of a cover for every size. `step` makes each of its terms."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TypeAlias, TypeVar, cast

from attrs import evolve, field, frozen

from bicliques.core.cover import Cover
from bicliques.core.errors import TooLarge
from bicliques.core.terms import CLOSED_FORM, NAMED, STATED, UNION, Term
from bicliques.core.walks import bottom_up, fold
from bicliques.symbolic.expressions import FALSE, Expr, Name, Values, constant
from bicliques.symbolic.graph import AnyGraph
from bicliques.symbolic.induction import (
    AT,
    INDUCTION,
    SMALLER,
    Hypothesis,
    Substitution,
)
from bicliques.symbolic.lemma import LEMMAS, Effect
from bicliques.symbolic.nodes import NoFormula
from bicliques.symbolic.nodesets import LabelSet, NodeSet, Ranges, Unstated
from bicliques.symbolic.statement import Statement
from bicliques.symbolic.theorem import Theorem
from bicliques.symbolic.unknowns import replaced, unknowns_in

T = TypeVar("T")
Step: TypeAlias = "SymbolicTerm | Cover"
Arguments: TypeAlias = tuple[tuple[str, Hashable], ...]


@frozen(eq=False, repr=False)
class SymbolicTerm(Term):
    """A term whose `nodes` are a `NodeSet`, and whose `depth` is an expression.

    Its `inputs` are its parts, but with an ordinary cover whole, since that is needed
    again at each size. `theorem` is what `verify` proved of it, and `cited` one that
    `verify` may start from: the paper's for a closed form, or an induction's own.
    """

    inputs: tuple[Step, ...] = field(kw_only=True)
    effect: Effect = field(kw_only=True)
    unknowns: frozenset[Name] = field(kw_only=True)
    hypotheses: tuple[Hypothesis, ...] = field(kw_only=True)  # that no induction closes
    theorem: Theorem | None = field(kw_only=True, default=None)
    cited: Theorem | None = field(kw_only=True, default=None)

    @property
    def rule(self) -> str:
        if self.lemma == AT:
            changes = self.argument("values").changes
            return "at " + ", ".join(
                f"{name.text} = {value}" for name, value in changes
            )
        if not self.is_closed_form:
            return super().rule
        sizes = ", ".join(map(str, self.argument("sizes")))
        return f"{self.lemma.removeprefix(CLOSED_FORM)}({sizes})"

    @property
    def operands(self) -> tuple[Term, ...]:
        """A closed form stands on its own only while the paper vouches for it."""
        return () if self.is_closed_form and self.cited else self.parts

    @property
    def is_only_a_name(self) -> bool:
        return self.is_named or self.is_closed_form

    @property
    def standing(self) -> Theorem | None:
        """Its theorem, unless that has lapsed."""
        has_lapsed = self.theorem and self.theorem.assumes.condition == FALSE
        return None if has_lapsed else self.theorem

    @property
    def known(self) -> Theorem | None:
        """The theorem by which it counts as a graph, inside a proof."""
        return self.cited or self.standing

    @property
    def counts_as(self) -> AnyGraph | None:
        """The graph that stands for it inside a proof, if it is not to be opened."""
        if self.known is not None:
            return self.known.graph
        if self.lemma in (INDUCTION, SMALLER):
            return cast(Hypothesis, self.argument("hypothesis")).graph
        if self.lemma == AT:
            hypothesis: Hypothesis = self.parts[0].argument("hypothesis")
            return hypothesis.graph.replacing(self.argument("values").values)
        return None

    def own_fields(self) -> Mapping[str, Hashable]:
        names = "lemma", "arguments", "theorem", "cited"
        return {name: getattr(self, name) for name in names}

    def remade(self, inputs: Sequence[Step], **changes: Hashable) -> "SymbolicTerm":
        """The same step on other inputs, with some of its `own_fields` changed."""
        return _made(inputs, {**self.own_fields(), **changes})

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle it as a flat list, since `pickle` and `deepcopy` would recurse."""
        steps = steps_within(self)
        place = {id(one): i for i, one in enumerate(steps)}
        flat = [
            one
            if isinstance(one, Cover)
            else (one.own_fields(), [place[id(x)] for x in one.inputs])
            for one in steps
        ]
        return from_flat, (flat,)


def from_flat(flat: list[Cover | tuple[Mapping[str, Hashable], list[int]]]) -> Step:
    steps: list[Step] = []
    for one in flat:
        if isinstance(one, Cover):
            steps.append(one)
        else:
            own, inputs = one
            steps.append(_made([steps[i] for i in inputs], own))
    return steps[-1]


def _made(inputs: Sequence[Step], own: Mapping[str, Hashable]) -> SymbolicTerm:
    made = step(str(own["lemma"]), inputs, cast(Arguments, own["arguments"]))
    theorem, cited = (cast(Theorem | None, own[x]) for x in ("theorem", "cited"))
    return evolve(made, theorem=theorem, cited=cited) if theorem or cited else made


def step(lemma: str, inputs: Sequence[Step], arguments: Arguments) -> SymbolicTerm:
    """A statement, a name for another step, or a combinator's call."""
    given = dict(arguments)
    if lemma == STATED:
        stated = cast(Statement, given["statement"])
        effect, depth = Effect(Ranges.of(stated.nodes)), stated.depth
    elif lemma == NAMED or lemma.startswith(CLOSED_FORM):
        effect, depth = Effect(nodes_of(inputs[0])), depth_of(inputs[0])
    elif lemma in (INDUCTION, SMALLER):
        hypothesis = cast(Hypothesis, given["hypothesis"])
        effect, depth = Effect(hypothesis.graph.node_set), hypothesis.depth
    elif lemma == AT:
        values = cast(Substitution, given["values"]).values
        nodes, depth = replaced((nodes_of(inputs[0]), depth_of(inputs[0])), values)
        effect = Effect(nodes)
    else:
        effect = _effect(lemma, inputs, given)
        depth = LEMMAS[lemma].depth(*map(depth_of, inputs), **given)
    inner = [one.unknowns for one in inputs if not isinstance(one, Cover)]
    hypotheses = {id(x.token): x for one in inputs for x in hypotheses_of(one)}
    if lemma in (INDUCTION, SMALLER):
        hypotheses = {0: hypothesis} if lemma == SMALLER else {}
    return SymbolicTerm(
        lemma,
        arguments,
        tuple(map(term_of, inputs)),
        effect.nodes,
        depth,
        str(given["rule"]) if lemma == NAMED else None,
        inputs=tuple(inputs),
        effect=effect,
        unknowns=unknowns_in(arguments).union(*inner if lemma != AT else []),
        hypotheses=tuple(hypotheses.values()),
    )


def _effect(
    lemma: str, inputs: Sequence[Step], given: Mapping[str, Hashable]
) -> Effect:
    effect = LEMMAS[lemma].effect
    assert effect is not None, "or it could not have been composed"
    try:
        return effect(*map(nodes_of, inputs), **given)
    except (NoFormula, TooLarge) as reason:
        return Effect(Unstated(str(reason)))


def inputs_of(one: Step) -> tuple[Step, ...]:
    return () if isinstance(one, Cover) else one.inputs


def steps_within(root: Step) -> list[Step]:
    """Each once, after its inputs."""
    return bottom_up(root, inputs_of)


def folded(root: Step, combine: Callable[[Step, list[T]], T]) -> T:
    return fold(root, inputs_of, combine)


def hypotheses_of(one: Step) -> tuple[Hypothesis, ...]:
    return () if isinstance(one, Cover) else one.hypotheses


def term_of(one: Step) -> Term:
    return one.derivation if isinstance(one, Cover) else one


def nodes_of(one: Step) -> NodeSet:
    return LabelSet.of(one.nodes) if isinstance(one, Cover) else one.effect.nodes


def depth_of(one: Step) -> Expr:
    return constant(one.depth) if isinstance(one, Cover) else one.depth


def unnamed(one: Step) -> Step:
    while isinstance(one, SymbolicTerm) and one.is_only_a_name:
        [one] = one.inputs
    return one


def statement_of(one: Step) -> Statement | None:
    """If the cover is a statement, under whatever names."""
    inner = unnamed(one)
    if isinstance(inner, SymbolicTerm) and inner.lemma == STATED:
        return cast(Statement, inner.argument("statement"))
    return None


def rewritten(root: SymbolicTerm, values: Values) -> SymbolicTerm:
    """With these values for some unknowns, in every step and every theorem. They stop
    at a step AT, which is put above any induction."""

    def below(one: Step) -> tuple[Step, ...]:
        return () if term_of(one).lemma in (AT, INDUCTION) else inputs_of(one)

    def combine(one: Step, inputs: list[Step]) -> Step:
        if isinstance(one, Cover):
            return one
        if one.lemma in (INDUCTION, SMALLER):
            if not any(name.key in values for name in one.unknowns | _in_theorem(one)):
                return one
            identity = Substitution.identity(one.unknowns)
            above = step(AT, [one], (("values", identity),))
            one = evolve(above, theorem=one.theorem, cited=one.cited)
        theorem = one.theorem and (
            carried(one, one.theorem, values) or one.theorem.lapsed(values)
        )
        return one.remade(
            one.inputs if one.lemma == AT else inputs,
            arguments=replaced(one.arguments, values),
            theorem=theorem,
            cited=carried(one, one.cited, values),
        )

    return cast(SymbolicTerm, fold(cast(Step, root), below, combine))


def _in_theorem(one: SymbolicTerm) -> frozenset[Name]:
    return one.theorem.unknowns if one.theorem else frozenset()


def without_theorems(root: SymbolicTerm) -> SymbolicTerm:
    def combine(one: Step, inputs: list[Step]) -> Step:
        if isinstance(one, Cover):
            return one
        return one.remade(inputs, theorem=None, cited=None)

    return cast(SymbolicTerm, folded(root, combine))


def carried(
    one: SymbolicTerm, theorem: Theorem | None, values: Values
) -> Theorem | None:
    """A theorem about this step, at these values."""
    if theorem is None:
        return None
    keys = {name.key for name in one.unknowns | theorem.unknowns}
    return theorem.replacing({key: x for key, x in values.items() if key in keys})


def content(root: Step, numbers: dict[Hashable, int]) -> int:
    """A number that two covers share just if they are equal. Names and theorems do not
    count, and a union of unions is one union."""
    united: dict[int, tuple[int, ...]] = {}  # the operands of each union

    def combine(one: Step, inputs: list[int]) -> int:
        if isinstance(one, Cover):
            return numbers.setdefault(one, len(numbers))
        if one.is_only_a_name or (
            one.lemma == AT and not one.argument("values").changes
        ):
            return inputs[0]
        if one.lemma == UNION:
            inputs = list(dict.fromkeys(x for i in inputs for x in united.get(i, (i,))))
        number = numbers.setdefault((one.lemma, one.arguments, *inputs), len(numbers))
        if one.lemma == UNION:
            united[number] = tuple(inputs)
        return number

    return folded(root, combine)
