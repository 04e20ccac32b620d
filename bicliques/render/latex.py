"""`latex`: any of the library's values, as a careful author would set it."""

import sys
import warnings
from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

from bicliques.core.arguments import as_integer, expect, one_of, wrong_type
from bicliques.core.cover import Biclique, Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.graph import Graph
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Nodes, in_order
from bicliques.core.scheme import Scheme
from bicliques.formulations.analysis import Comparison
from bicliques.formulations.formulation import Formulation
from bicliques.formulations.symbolic import Symbolic
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.union import PolytopeUnion
from bicliques.render import layout, page, text
from bicliques.render.constraints import constraint_phrase
from bicliques.render.explain import Explanation
from bicliques.render.proof import Proof
from bicliques.search.minimum import MinimumCover
from bicliques.symbolic.cover import SymbolicCover
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.nodes import NoFormula

if TYPE_CHECKING:  # the printer loads sympy
    from bicliques.render.printer import Printer

_KINDS = (
    *(Formulation, Cover, Disjunction, PolytopeUnion, Scheme, Graph, Biclique),
    *(SymbolicCover, SymbolicGraph, Explanation, Proof, Comparison, MinimumCover),
)
_NARROWEST, _WIDEST = 100, 16_000  # points
_BRIEF = r"method bin. int. cont. \leq = terms ideal"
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
    A cover may be a "table", with a row for each level.

    No line passes `width` points, by default the 345 of a plain article. Floats have
    `digits` significant digits. An `environment` such as "align" takes the place
    of math mode. A proof may have the environment "proof", and is then paragraphs of
    text. A list of sympy relations gives a row for each.

    >>> from bicliques import formulate, sos2
    >>> print(latex(formulate(sos2(3))))
    \begin{gathered}
    ...
    \lambda_{1} &\leq z_{1}, & \quad \lambda_{3} &\leq 1 - z_{1}
    ...
    """
    from bicliques.render.argument import as_paragraphs, math_pieces
    from bicliques.render.explicit import relation_rows
    from bicliques.render.printer import Printer, enough_digits, names_of

    if not isinstance(thing, (*_KINDS, list, tuple)):
        raise wrong_type("thing", thing, *_KINDS)
    one_of("form", form, _forms(thing))
    if symbols and not isinstance(thing, Formulation | SymbolicCover):
        raise InvalidInput("symbols applies only to a Formulation or a SymbolicCover")
    if environment is not None:
        own = ["proof"] if isinstance(thing, Proof) else []
        one_of("environment", environment, [*page.ENVIRONMENTS, *own])
    elif standalone:
        environment = "proof" if isinstance(thing, Proof) else "gather*"
    sheet = page.Page(_points(width), environment)
    region = (
        thing if isinstance(thing, PolytopeUnion) else getattr(thing, "region", None)
    )
    digits = enough_digits(region) if digits is None else as_integer("digits", digits)
    symbolic = None
    if isinstance(thing, Formulation):
        symbolic = Symbolic.of(thing.linked, thing.nodes, thing.region, symbols)
    printer = Printer(names_of(symbolic) if symbolic else {}, digits, 0.42 * sheet.room)
    if isinstance(thing, Proof) and environment == "proof":
        body = as_paragraphs(thing.theorem, thing.steps, thing.conclusion, printer)
        return page.document(body, sheet.points, "amsthm") if standalone else body
    if isinstance(thing, list | tuple):
        sections = relation_rows(thing, printer)
    elif isinstance(thing, SymbolicGraph):
        sections = [layout.Centred(math_pieces(constraint_phrase(thing), printer))]
    elif isinstance(thing, SymbolicCover):
        sections = _general(thing, symbols or {}, printer, sheet)
    elif isinstance(thing, Explanation | Proof | Comparison):
        sections = _report(thing, printer)
    else:
        sections = _sections(thing, form, symbolic, printer, sheet)
    source = sheet.document(sections) if standalone else sheet.source(sections)
    if not sheet.fits:
        message = f"a term cannot be broken to fit {sheet.points:g} points"
        warnings.warn(f"{message}; shorten the labels, or pass width=", stacklevel=2)
    return source


def _points(width: Any) -> float:
    if width is None:
        return page.ARTICLE
    if isinstance(width, bool) or not isinstance(width, Real):
        raise WrongType(f"width must be a number of points, not {width!r}")
    if not _NARROWEST <= float(width) <= _WIDEST:
        raise InvalidInput(
            f"width must be {_NARROWEST} to {_WIDEST} points, not {width}"
        )
    return float(width)


def _sections(
    thing: Any,
    form: str,
    symbolic: Symbolic | None,
    printer: "Printer",
    sheet: page.Page,
) -> list[layout.Section]:
    from bicliques.render.cases import cases
    from bicliques.render.explicit import explicit
    from bicliques.render.indexed import indexed
    from bicliques.render.sets import Sets

    if isinstance(thing, MinimumCover):
        least = (
            "is the least"
            if thing.optimal
            else f"has the lower bound {thing.lower_bound}"
        )
        verdict = f"Depth {thing.cover.depth} {least} (by {thing.proof})."
        verdict_line = layout.Centred(layout.words(verdict))
        return [*_sections(thing.cover, form, None, printer, sheet), verdict_line]
    if isinstance(thing, Biclique):
        nodes = Nodes(in_order(thing.a | thing.b))
        each = (
            Sets(nodes, 300, printer).members(nodes.locate(in_order(x))) for x in thing
        )
        return [layout.Aligned([list(map(layout.Row, ["A", "B"], "==", each))])]
    if form == "full":
        check_limit("symbolic", len(thing.nodes), "nodes in LaTeX")
    most = sys.maxsize // 8 if form == "full" else _most_pieces(thing)
    sets = Sets(thing.nodes, most, printer)
    if symbolic:
        small = form == "auto" and thing.size.nonzeros <= _MOST_TERMS
        if thing.template.stated and form == "indexed":
            raise InvalidInput("a formulation from sympy has no indexed form")
        if (
            small
            or form == "full"
            or thing.template.only_bounds_variables
            or thing.template.stated
        ):
            return explicit(thing, symbolic, printer, sheet, form == "full")
        return indexed(thing, symbolic, sets)
    if isinstance(thing, Cover):
        table = form == "table"
        return (
            sets.table(thing.sides)
            if table
            else sets.ground() + sets.levels(thing.sides)
        )
    if isinstance(thing, PiecewiseLinear) and thing.inputs == 1:
        return cases(thing, sets)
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
    cone = [r"+ \operatorname{cone} \{r^k\}"] if len(thing.rays) else []
    head = layout.Centred([hull, *cone])
    return [head, *sets.alternatives(thing.disjunction), *sets.points(thing)]


def _most_pieces(thing: Any) -> int:
    """How much of a set or a list to write: all of it, if that takes few pages."""
    levels = getattr(thing, "cover", thing)
    return 300 if len(thing.nodes) * getattr(levels, "depth", 10) <= 12_000 else 24


def _forms(thing: object) -> list[str]:
    if isinstance(thing, Formulation):
        return ["auto", "full", "indexed"]
    return ["auto", "full", "table"] if isinstance(thing, Cover) else ["auto", "full"]


def _general(
    cover: SymbolicCover,
    symbols: Mapping[str, Any],
    printer: "Printer",
    sheet: page.Page,
) -> list[layout.Section]:
    from bicliques.render.general import general

    names = {}
    for old, new in expect("symbols", symbols, Mapping).items():  # type: ignore[type-abstract]
        written = text.name(new) if isinstance(new, str) else f"{{{printer(new)}}}"
        names[one_of("a key of symbols", old, ["lambda", "z"])] = written
    try:
        return general(cover, names, printer, sheet)
    except NoFormula as reason:
        warnings.warn(
            f"this shows how the cover is composed, since {reason}", stacklevel=3
        )
        return _report(Explanation(cover.derivation), printer)


def _report(
    thing: Explanation | Proof | Comparison, printer: "Printer"
) -> list[layout.Section]:
    from bicliques.render.argument import as_rows
    from bicliques.render.derivation import derivation

    if isinstance(thing, Explanation):
        return derivation(thing.derivation, printer)
    if isinstance(thing, Proof):
        return as_rows(thing.theorem, thing.steps, thing.conclusion, printer)
    cells = [[[text.text(cell)] for cell in row] for row in thing.table()]
    brief = [[x if x in (r"\leq", "=") else text.text(x)] for x in _BRIEF.split()]
    return [layout.Table(cells, "l" + "r" * (len(brief) - 1), brief)]
