"""Induction: a cover that is built from itself at a smaller size.

If the base is right, and the step is right whenever the smaller cover is, and the sizes
fall, then the cover is right at every size.
"""

from collections.abc import Callable

from bicliques.core.arguments import expect
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.symbolic import steps
from bicliques.symbolic.cover import AnyCover, SymbolicCover, as_step
from bicliques.symbolic.expressions import Expr
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.induction import INDUCTION, SMALLER, Hypothesis
from bicliques.symbolic.nodesets import Ranges
from bicliques.symbolic.reading import Size, Sympy, as_condition, as_number
from bicliques.symbolic.statement import Statement, lettered
from bicliques.symbolic.steps import Step, SymbolicTerm
from bicliques.symbolic.values import check_arity


def by_induction(
    g: SymbolicGraph,
    step: Callable[[SymbolicCover], AnyCover],
    *,
    until: Sympy | Expr,
    base: AnyCover | None = None,
    depth: Size | None = None,
) -> SymbolicCover:
    """A cover of g that is `base` where `until` holds, and `step(smaller)` elsewhere.

    `smaller` stands for this very cover, and the step must use it at a smaller sum of
    g's sizes. Both the base and the step must have g's nodes, in g's order. The base
    has no level by default. `verify` proves all that, and any `depth` that is claimed.

    >>> from sympy import floor, symbols
    >>> from bicliques import reflect_double, restrict, sos2
    >>> N, v = symbols("N v", integer=True)
    >>> def doubled(smaller):
    ...     half = smaller.subs({N: floor(N / 2) + 1})
    ...     return restrict(reflect_double(half), [(v, 1, N)])
    >>> by_induction(sos2(N), doubled, until=N <= 2).subs({N: 5})
    Cover([1, 2, 3, 4, 5], [({1, 5}, {3}), ({1, 2}, {4, 5})])
    """
    if not callable(step):
        raise WrongType(
            f"step must be a function of the smaller cover, not {step!r:.60}"
        )
    check_arity("step", step, 1)
    itself = smaller(g, depth)
    return closed(itself, step(itself), until=until, base=base)


def smaller(g: SymbolicGraph, depth: Size | None = None) -> SymbolicCover:
    """What stands for the cover within its own step."""
    claimed = None if depth is None else as_number("depth", depth)
    hypothesis = Hypothesis(expect("g", g, SymbolicGraph), claimed)
    return SymbolicCover.implicit(
        steps.step(SMALLER, (), (("hypothesis", hypothesis),))
    )


def closed(
    itself: SymbolicCover,
    step: AnyCover,
    *,
    until: Sympy | Expr,
    base: AnyCover | None = None,
) -> SymbolicCover:
    """The induction, once its step has been made from `itself`."""
    hypothesis = expect("smaller", itself.derivation.argument("hypothesis"), Hypothesis)
    first = as_step("base", _no_levels(hypothesis.graph) if base is None else base)
    rest = as_step("what step gives", step)
    if steps.hypotheses_of(first):
        raise InvalidInput("base cannot use the smaller cover, which only the step has")
    if any(x.token is not hypothesis.token for x in steps.hypotheses_of(rest)):
        raise InvalidInput("a step can use only its own smaller cover, and no other's")
    _check_nothing_is_stuck(rest)
    arguments = ("hypothesis", hypothesis), ("until", as_condition("until", until))
    return SymbolicCover.implicit(steps.step(INDUCTION, [first, rest], arguments))


def _no_levels(g: SymbolicGraph) -> SymbolicCover:
    if not isinstance(g.node_set, Ranges):
        raise InvalidInput(f"the nodes of {g} are not given by ranges, so give a base")
    return SymbolicCover.of_statement(Statement.without_levels(lettered(g.node_set)))


def _check_nothing_is_stuck(step: Step) -> None:
    for one in steps.steps_within(step):
        if isinstance(one, SymbolicTerm) and one.effect.merging and one.hypotheses:
            raise InvalidInput(
                "the smaller cover cannot be stuck, since only its graph is known, and "
                "two covers of one graph can stick differently"
            )
