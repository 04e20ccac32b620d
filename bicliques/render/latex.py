"""`latex`: any of the library's values, as a careful author would set it."""

import sys
import warnings
from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

from bicliques.core.arguments import one_of, whole, wrong_type
from bicliques.core.cover import Biclique, Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.explanation import Explanation
from bicliques.core.graph import Graph
from bicliques.core.limits import check_limit
from bicliques.core.nodes import in_order
from bicliques.core.scheme import Scheme
from bicliques.formulations.analysis import Comparison
from bicliques.formulations.formulation import Formulation
from bicliques.formulations.symbolic import Symbolic
from bicliques.geometry.union import PolytopeUnion
from bicliques.render import layout, reports
from bicliques.render.proof import Proof

if TYPE_CHECKING:  # the printer loads sympy
    from bicliques.render.printer import Printer

_KINDS = (
    *(Formulation, Cover, Disjunction, PolytopeUnion, Scheme, Graph, Biclique),
    *(Explanation, Comparison, Proof),
)
_NARROWEST, _WIDEST = 100, 16_000  # points
_MOST_TERMS = 500  # of a formulation that is written row by row


def latex(
    thing: object,
    *,
    standalone: bool = False,
    symbols: Mapping[str, Any] | None = None,
    form: str = "auto",
    width: float | None = None,
    digits: int | None = None,
    environment: str | None = None,
) -> str:
    r"""Math-mode source, or with `standalone` a whole document.

    `symbols` renames a formulation's, as in `{"lambda": "w"}`. A large formulation
    takes the "indexed" `form`, and long sets are cut short; "full" writes it all.

    No line passes `width` points, by default the 345 of a plain article. Floats have
    `digits` significant digits. An `environment` such as "align" takes the place
    of math mode.

    >>> from bicliques import formulate, sos2
    >>> print(latex(formulate(sos2(3))))
    \begin{gathered}
    ...
    \lambda_{1} &\leq z_{1}, & \quad \lambda_{3} &\leq 1 - z_{1}
    ...
    """
    from bicliques.render.printer import Printer, enough_digits, names_of

    if not isinstance(thing, _KINDS):
        raise wrong_type("thing", thing, *_KINDS)
    is_formulation = isinstance(thing, Formulation)
    one_of("form", form, ("auto", "full", "indexed")[: 2 + is_formulation])
    if symbols and not is_formulation:
        raise InvalidInput("symbols applies only to a Formulation")
    if environment is not None:
        one_of("environment", environment, layout.ENVIRONMENTS)
    page = layout.Page(
        _points(width), environment or ("gather*" if standalone else None)
    )
    region = (
        thing if isinstance(thing, PolytopeUnion) else getattr(thing, "region", None)
    )
    digits = enough_digits(region) if digits is None else whole("digits", digits)
    symbolic = None
    if isinstance(thing, Formulation):
        symbolic = Symbolic(thing.whole, thing.nodes, thing.region, symbols)
    printer = Printer(names_of(symbolic) if symbolic else {}, digits, 0.42 * page.room)
    sections = _sections(thing, form, symbolic, printer)
    source = page.document(sections) if standalone else page.source(sections)
    if not page.fits:
        message = f"a term cannot be broken to fit {page.points:g} points"
        warnings.warn(f"{message}; shorten the labels, or pass width=", stacklevel=2)
    return source


def _points(width: Any) -> float:
    if width is None:
        return layout.ARTICLE
    if isinstance(width, bool) or not isinstance(width, Real):
        raise WrongType(f"width must be a number of points, not {width!r}")
    if not _NARROWEST <= float(width) <= _WIDEST:
        raise InvalidInput(
            f"width must be {_NARROWEST} to {_WIDEST} points, not {width}"
        )
    return float(width)


def _sections(
    thing: Any, form: str, symbolic: Symbolic | None, printer: "Printer"
) -> list[layout.Section]:
    from bicliques.render.argument import argued
    from bicliques.render.explicit import explicit
    from bicliques.render.indexed import indexed
    from bicliques.render.sets import Sets

    if isinstance(thing, Explanation):
        return reports.derivation(thing.derivation)
    if isinstance(thing, Proof):
        return argued(thing, printer)
    if isinstance(thing, Comparison):
        return reports.comparison(thing)
    if isinstance(thing, Biclique):
        thing = Cover(in_order(thing.a | thing.b), [thing])
    if form == "full":
        check_limit("symbolic", len(thing.nodes), "nodes in LaTeX")
    most = sys.maxsize // 8 if form == "full" else _most_pieces(thing)
    sets = Sets(thing.nodes, most, printer)
    if symbolic:
        small = form == "auto" and thing.size.nonzeros <= _MOST_TERMS
        if small or form == "full" or thing.template.gates_only:
            return explicit(thing, symbolic, printer)
        return indexed(thing, symbolic, sets)
    if isinstance(thing, Cover):
        return sets.ground() + sets.levels(thing.sides)
    if isinstance(thing, Scheme):
        return sets.ground() + sets.branches(thing)
    if isinstance(thing, Graph):
        return sets.ground() + sets.edges(thing)
    union = r"\bigcup_{S \in \mathcal{S}}"
    if isinstance(thing, Disjunction):
        face = r"\{\lambda \in \Delta^J :", r"\lambda_v = 0 \ \forall v \notin S\}"
        head = layout.Centred([rf"\lambda \in {union}", *face])
        return [head, *sets.ground(), *sets.alternatives(thing)]
    hull = union + r" \operatorname{conv} \{p^v : v \in S\}"
    cone = [r"+ \operatorname{cone} \{r^k\}"] * bool(len(thing.rays))
    head = layout.Centred([hull, *cone])
    return [head, *sets.alternatives(thing.disjunction), *sets.points(thing)]


def _most_pieces(thing: Any) -> int:
    """How much of a set or a list to write: all of it, if that takes few pages."""
    levels = getattr(thing, "cover", thing)
    return 300 if len(thing.nodes) * getattr(levels, "depth", 10) <= 12_000 else 24
