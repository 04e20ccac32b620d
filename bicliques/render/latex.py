"""`latex`: any of the library's values, as a careful author would set it."""

import re
import sys
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

from more_itertools import duplicates_everseen

from bicliques.core.arguments import as_integer, expect, one_of, wrong_type
from bicliques.core.cover import Biclique, Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import InvalidInput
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
from bicliques.render.proof import Proof, proved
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
_LETTERS = "lambda", "z", "A", "B", "J"
_KEY = re.compile(r"[\w:./+-]+", re.ASCII)  # of a label or a citation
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
    label: str | None = None,
    where: Mapping[Any, Any] | None = None,
    cite: str | None = None,
) -> str:
    r"""Math-mode source, or with `standalone` a whole document.

    `symbols` renames a formulation's, as in `{"lambda": "w"}`. A large formulation
    takes the "indexed" `form`, and long sets are cut short; "full" writes it all.
    A cover may be a "table", with a row for each level.

    No line passes `width` points, by default the 345 of a plain article. Floats have
    `digits` significant digits. An `environment` such as "align" takes the place
    of math mode. A list of sympy relations gives a row for each.

    For a proved cover, the environment "theorem" gives its formulation under a `label`,
    and the theorem about it. For a proof, "proof" gives paragraphs of text, which
    `cite` the paper by your key. `where={h: 2**j}` writes h for that expression.

    >>> from bicliques import formulate, sos2
    >>> print(latex(formulate(sos2(3))))
    \begin{gathered}
    ...
    \lambda_{1} &\leq z_{1}, & \quad \lambda_{3} &\leq 1 - z_{1}
    ...
    """
    from bicliques.render.printer import Printer, enough_digits, names_of
    from bicliques.render.shorthand import Shorthand

    if not isinstance(thing, (*_KINDS, list, tuple)):
        raise wrong_type("thing", thing, *_KINDS)
    one_of("form", form, _forms(thing))
    if environment is None and standalone:
        environment = "proof" if isinstance(thing, Proof) else "gather*"
    _check_that_options_apply(
        thing, environment, symbols=symbols, label=label, where=where, cite=cite
    )
    if environment == "theorem":
        sheet = page.Page(
            page.as_points(width), "subequations", label := label or "eq:formulation"
        )
    else:
        sheet = page.Page(page.as_points(width), environment, label)
    region = (
        thing if isinstance(thing, PolytopeUnion) else getattr(thing, "region", None)
    )
    digits = enough_digits(region) if digits is None else as_integer("digits", digits)
    symbolic = None
    if isinstance(thing, Formulation):
        symbolic = Symbolic.of(thing.linked, thing.nodes, thing.region, symbols)
    printer = Printer({}, digits, 0.42 * sheet.room, Shorthand(where), cite)
    if symbolic:
        printer.names = names_of(symbolic)
    else:
        printer.letters = _letters(thing, symbols, printer)
    if environment in ("theorem", "proof"):
        source = (
            _proof(thing, standalone, printer, sheet)
            if isinstance(thing, Proof)
            else _theorem(cast(SymbolicCover, thing), str(label), printer, sheet)
        )
        source = page.document(source, sheet.points, "amsthm") if standalone else source
    else:
        sections = _mathematics(thing, form, symbolic, printer, sheet)
        source = sheet.document(sections) if standalone else sheet.source(sections)
    if not isinstance(thing, Proof):  # which need not repeat all that its theorem names
        printer.shorthand.check_all_are_used()
    if not sheet.fits:
        message = f"a term cannot be broken to fit {sheet.points:g} points"
        warnings.warn(f"{message}; shorten the labels, or pass width=", stacklevel=2)
    return source


def for_a_notebook(thing: object) -> str:
    with text.in_a_notebook():
        return latex(thing)


def _check_that_options_apply(
    thing: object, environment: str | None, **given: object
) -> None:
    is_proof, is_general = isinstance(thing, Proof), isinstance(thing, SymbolicCover)
    own = ["proof"] if is_proof else []
    if isinstance(thing, Cover | SymbolicCover):
        own = ["theorem"]
    if environment is not None:
        one_of("environment", environment, [*page.ENVIRONMENTS, *own])
    rules = {
        "symbols": (
            is_proof or is_general or isinstance(thing, Formulation),
            "a Formulation, a SymbolicCover or a proof",
        ),
        "where": (is_proof or is_general, "a SymbolicCover or a proof"),
        "cite": (environment == "proof", 'the environment "proof"'),
        "label": (
            environment in ("theorem", "subequations", "equation"),
            "a theorem, subequations or an equation",
        ),
    }
    for name, (applies, where) in rules.items():
        if given[name] not in (None, {}) and not applies:
            raise InvalidInput(f"{name} applies only to {where}")
    for name in "cite", "label":
        if given[name] is not None and not _KEY.fullmatch(
            expect(name, given[name], str)
        ):
            raise InvalidInput(
                f"{name} must be a key such as 'eq:sos3', not {given[name]!r}"
            )


def _theorem(
    cover: SymbolicCover, label: str, printer: "Printer", sheet: page.Page
) -> str:
    from bicliques.render.argument import as_environment, as_text
    from bicliques.render.general import general
    from bicliques.render.theorem import statement

    says = statement(
        proved(cover.derivation), cover.derivation.depth, [rf"\eqref{{{label}}}"]
    )
    try:
        display = sheet.source(general(cover, printer, sheet))
    except NoFormula as reason:
        raise InvalidInput(
            f"its formulation cannot be printed, since {reason}"
        ) from None
    return f"{display}\n{as_environment('theorem', as_text(says, printer, sheet))}"


def _proof(proof: Proof, standalone: bool, printer: "Printer", sheet: page.Page) -> str:
    """A document of its own must say what is proved."""
    from bicliques.render.argument import as_environment, as_paragraphs, as_text

    body = as_paragraphs(proof.paragraphs, printer, sheet)
    if standalone and proof.theorem:
        says = as_text(proof.theorem, printer, sheet)
        return f"{as_environment('theorem', says)}\n{body}"
    return body


def _letters(
    thing: object, symbols: Mapping[str, Any] | None, printer: "Printer"
) -> dict[str, str]:
    """The LaTeX of the letters that the user chose for a symbolic cover."""
    found = {}
    for old, new in expect("symbols", symbols or {}, Mapping).items():  # type: ignore[type-abstract]
        written = text.name(new) if isinstance(new, str) else printer(new)
        is_plain = isinstance(new, str) or written.isalpha()
        found[one_of("a key of symbols", old, _LETTERS)] = (
            written if is_plain else f"{{{written}}}"
        )
    unknowns = getattr(getattr(thing, "derivation", None), "unknowns", ())
    every = [*found.values(), *printer.shorthand.letters, *{x.text for x in unknowns}]
    for letter in duplicates_everseen(every):
        raise InvalidInput(f"the letter {letter} would stand for two things")
    return found


def _mathematics(
    thing: Any,
    form: str,
    symbolic: Symbolic | None,
    printer: "Printer",
    sheet: page.Page,
) -> list[layout.Section]:
    from bicliques.render.argument import math_pieces
    from bicliques.render.explicit import relation_rows

    if isinstance(thing, list | tuple):
        return relation_rows(thing, printer)
    if isinstance(thing, SymbolicGraph):
        return [layout.Centred(math_pieces(constraint_phrase(thing), printer))]
    if isinstance(thing, SymbolicCover):
        return _general(thing, printer, sheet)
    if isinstance(thing, Explanation | Proof | Comparison):
        return _report(thing, printer)
    return _sections(thing, form, symbolic, printer, sheet)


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
    cover: SymbolicCover, printer: "Printer", sheet: page.Page
) -> list[layout.Section]:
    from bicliques.render.general import general

    try:
        return general(cover, printer, sheet)
    except NoFormula as reason:
        warnings.warn(
            f"this shows how the cover is composed, since {reason}", stacklevel=4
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
        return as_rows(thing.theorem, thing.paragraphs, printer)
    cells = [[[text.text(cell)] for cell in row] for row in thing.table()]
    brief = [[x if x in (r"\leq", "=") else text.text(x)] for x in _BRIEF.split()]
    return [layout.Table(cells, "l" + "r" * (len(brief) - 1), brief)]
