"""`latex`: any of the library's values, as a careful author would set it."""

import sys
from collections.abc import Mapping
from typing import Any

from bicliques.core.arguments import one_of, wrong_type
from bicliques.core.cover import Biclique, Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import InvalidInput
from bicliques.core.graph import Graph
from bicliques.core.limits import check_limit
from bicliques.core.nodes import in_order
from bicliques.core.scheme import Scheme
from bicliques.formulations.formulation import Formulation
from bicliques.formulations.symbolic import Symbolic
from bicliques.geometry.union import PolytopeUnion
from bicliques.render import layout

_KINDS = (Formulation, Cover, Disjunction, PolytopeUnion, Scheme, Graph, Biclique)
_MOST_TERMS = 500  # of a formulation that is written row by row


def latex(
    thing: object,
    *,
    standalone: bool = False,
    symbols: Mapping[str, Any] | None = None,
    form: str = "auto",
) -> str:
    r"""Math-mode source, or with `standalone` a whole document.

    `symbols` renames a formulation's, as in `{"lambda": "w"}`. A large formulation
    takes the "indexed" `form`, and long sets are cut short; "full" writes it all.

    >>> from bicliques import formulate, sos2
    >>> print(latex(formulate(sos2(3))))
    \begin{gathered}
    ...
    \lambda_{1} &\leq z_{1}, & \quad \lambda_{3} &\leq 1 - z_{1}
    ...
    """
    from bicliques.render import formulations
    from bicliques.render.sets import Sets

    if not isinstance(thing, _KINDS):
        raise wrong_type("thing", thing, *_KINDS)
    is_formulation = isinstance(thing, Formulation)
    one_of("form", form, ("auto", "full", "indexed")[: 2 + is_formulation])
    if symbols and not is_formulation:
        raise InvalidInput("symbols applies only to a Formulation")
    if isinstance(thing, Biclique):
        thing = Cover(in_order(thing.a | thing.b), [thing])
    if form == "full":
        check_limit("symbolic", len(thing.nodes), "nodes in LaTeX")
    sets = Sets(thing.nodes, sys.maxsize - 1 if form == "full" else _most_pieces(thing))
    if isinstance(thing, Formulation):
        symbolic = Symbolic(thing.whole, thing.nodes, thing.region, symbols)
        if form == "full" or (form == "auto" and thing.size.nonzeros <= _MOST_TERMS):
            blocks = formulations.explicit(thing, symbolic)
        else:
            blocks = formulations.indexed(thing, symbolic, sets)
    elif isinstance(thing, Cover):
        blocks = sets.ground() + sets.levels(thing.sides)
    elif isinstance(thing, Scheme):
        blocks = sets.ground() + sets.branches(thing)
    elif isinstance(thing, Graph):
        blocks = sets.ground() + sets.edges(thing)
    elif isinstance(thing, Disjunction):
        face = r"\{\lambda \in \Delta^J : \lambda_v = 0 \ \forall v \notin S\}"
        union = rf"\lambda \in \bigcup_{{S \in \mathcal{{S}}}} {face}"
        blocks = [union, *sets.ground(), *sets.alternatives(thing)]
    else:
        union = r"\bigcup_{S \in \mathcal{S}} \operatorname{conv} \{p^v : v \in S\}"
        union += r" + \operatorname{cone} \{r^k\}" * bool(len(thing.rays))
        blocks = [union, *sets.alternatives(thing.disjunction), *sets.points(thing)]
    return layout.document(blocks) if standalone else layout.math(blocks)


def _most_pieces(thing: Any) -> int:
    """How much of a set or a list to write: all of it, if that takes few pages."""
    levels = getattr(thing, "cover", thing)
    return 300 if len(thing.nodes) * getattr(levels, "depth", 10) <= 12_000 else 24
