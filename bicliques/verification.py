"""`verify`: is a cover, a scheme or a formulation right for a constraint?"""

from typing import TypeVar, cast

from bicliques.core import verification
from bicliques.core.arguments import expect, time_to_prove, wrong_type
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, Disjunction, bare
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.scheme import Scheme
from bicliques.formulations.correct import check_formulation
from bicliques.formulations.formulation import Formulation
from bicliques.symbolic.cover import SymbolicCover
from bicliques.symbolic.expressions import TRUE
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.reading import Sympy, as_condition
from bicliques.symbolic.steps import SymbolicTerm

Checked = TypeVar("Checked", bound=Cover | SymbolicCover | Scheme | Formulation)


def verify(
    cover: Checked,
    g: Conflicting | SymbolicGraph,
    *,
    given: Sympy | bool | None = None,
    time_limit: float | None = None,
) -> Checked:
    """Return a cover, a scheme or a formulation if it is right for g, and else raise.

    A `Cover` must cut exactly the edges of g's conflict graph; `InvalidCover` has a
    `pair` that shows why not. The result remembers a disjunction, so that its `proof`
    can name it. If that is not pairwise, `formulate` refuses the result by itself.

    A `SymbolicCover` is proved right for all the sizes that meet the sympy condition
    `given`, and the result's `proved` says for which. `InvalidCover` then also has the
    least `sizes` that fail. If the solver cannot tell within `time_limit` seconds, by
    default 60, this raises `Undecided`.

    A `Scheme` must allow exactly the feasible sets of the disjunction g.

    A `Formulation` must admit exactly the weights that the disjunction g does.
    `InvalidFormulation` has a point as its `witness`. The arithmetic is exact, and
    needs the `exact` extra.

    >>> from bicliques import formulate, sos2, sosk
    >>> verify(Cover([1, 2, 3, 4], [({1}, {3, 4})]), sos2(4))
    Traceback (most recent call last):
    bicliques.core.errors.InvalidCover: no level cuts 2 from 4, which conflict
    >>> verify(formulate(sos2(3)), sosk(3, 3))
    Traceback (most recent call last):
    bicliques.core.errors.InvalidFormulation: it cuts off the weights {1: 1/3, ...
    """
    if isinstance(cover, SymbolicCover):
        return cast(Checked, _proved(cover, g, given, time_limit))
    if given is not None or time_limit is not None:
        raise InvalidInput("given and time_limit apply only to a symbolic cover")
    if isinstance(g, SymbolicGraph):
        raise WrongType(
            f"{g!r} is symbolic, and the cover is not; give its sizes with subs"
        )
    if isinstance(cover, Formulation):
        check_formulation(cover, expect("g", bare(g), Disjunction))
        return cover
    if not isinstance(cover, Cover | Scheme):
        raise wrong_type("cover", cover, Cover, SymbolicCover, Scheme, Formulation)
    checked = verification.verify(cover, g)  # type: ignore[type-var]
    return checked


def _proved(
    cover: SymbolicCover,
    g: Conflicting | SymbolicGraph,
    given: Sympy | bool | None,
    time_limit: float | None,
) -> SymbolicCover:
    from bicliques.prover.prove import prove

    if (term := cover.derivation).is_named:  # the theorem is kept under the name
        inner = SymbolicCover.implicit(expect("cover", term.inputs[0], SymbolicTerm))
        return _proved(inner, g, given, time_limit).named(term.rule)
    is_given = given is not None and given is not True
    condition = as_condition("given", given) if is_given else TRUE
    limit = time_to_prove(time_limit)
    graph = g if isinstance(g, SymbolicGraph) else bare(g)
    return SymbolicCover.implicit(prove(term, graph, condition, limit))
