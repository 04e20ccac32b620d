"""`formulate`: from a thing and a method to a `Formulation`."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple, TypeAlias, cast

from attrs import evolve

from bicliques.algebra.restrict import restrict
from bicliques.core.arguments import expect, one_of, wrong_type
from bicliques.core.cover import Cover, check_is_a_model
from bicliques.core.disjunction import Construction, Disjunction
from bicliques.core.errors import InvalidInput, NotPairwise
from bicliques.core.families import Family
from bicliques.core.nodes import Node, Nodes, show_set
from bicliques.core.scheme import Scheme
from bicliques.core.verification import verify
from bicliques.formulations.default import (
    Form,
    form_of,
    method_for,
    method_on_variables,
)
from bicliques.formulations.formulation import SENSES, Formulation
from bicliques.formulations.method import Method
from bicliques.formulations.methods import (
    METHODS,
    biclique,
    disaggregated_log,
    multiway,
)
from bicliques.formulations.template import Template
from bicliques.geometry.convexity import one_sided
from bicliques.geometry.union import PolytopeUnion

Thing: TypeAlias = Cover | Scheme | Disjunction | PolytopeUnion

Codes: TypeAlias = Iterable[object] | Mapping[Iterable[Node], object]

CHOICES = ("auto", *METHODS)


class Structure(NamedTuple):
    """All that a template depends on, so that equal structures share one."""

    kind: type[Disjunction]
    nodes: Nodes
    family: Family
    made_by: Construction | None
    form: Form

    @staticmethod
    def of(d: Disjunction, thing: Disjunction | PolytopeUnion) -> "Structure":
        return Structure(type(d), d.nodes, d.family, d.made_by, form_of(thing, d))


def formulate(
    thing: Thing,
    method: str = "auto",
    *,
    cover: Cover | None = None,
    codes: Codes | None = None,
    sense: str = "==",
) -> Formulation:
    """A mixed-integer model of a cover, scheme, disjunction or union of polytopes.

    `cover` supplies the cover for "biclique" or "multiway", and is verified. `codes`
    supplies a binary word for each alternative to "disaggregated_log". With `sense`
    ">=" or "<=", the last coordinate only bounds the region's, and convex stretches
    of a function become single alternatives.

    >>> from bicliques import sos2
    >>> formulate(sos2(9))
    <Formulation 'biclique': 3 binary, 9 continuous, 7 rows>
    """
    return Formulator(method, cover, codes, sense)(thing)


class Formulator:
    """`formulate` with its options fixed. Things of one structure share a template."""

    def __init__(
        self, method: str, cover: Cover | None, codes: Codes | None, sense: str
    ):
        self.method = one_of("method", method, CHOICES)
        self.sense = one_of("sense", sense, SENSES)
        self.cover = cover
        self.codes = list(codes) if isinstance(codes, Iterator) else codes
        self.has_words = cover is not None or codes is not None
        self._made: dict[Structure, tuple[str, Template]] = {}

    @property
    def is_automatic(self) -> bool:
        """Is the method left to us?"""
        return self.method == "auto" and not self.has_words

    def __call__(self, thing: Thing) -> Formulation:
        if not isinstance(thing, Thing):
            raise wrong_type("thing", thing, Cover, Scheme, Disjunction, PolytopeUnion)
        region = thing if isinstance(thing, PolytopeUnion) else None
        if self.sense != "==" and region is None:
            raise InvalidInput(
                f"sense applies to a PolytopeUnion; {thing!r} takes only '=='"
            )
        if isinstance(thing, Cover | Scheme):
            if self.has_words:
                raise InvalidInput(
                    "cover and codes apply to a Disjunction or PolytopeUnion"
                )
            return _of_levels(thing, self.method)
        if isinstance(thing, Disjunction):
            d = thing
        else:
            d = thing.disjunction if self.has_words else one_sided(thing, self.sense)
        structure = Structure.of(d, thing)
        if (made := self._made.get(structure)) is None:
            made = self._made[structure] = (
                _with_options(d, self.method, self.cover, self.codes)
                if self.has_words
                else _template(structure, self.method)
            )
        method, template = made
        return Formulation(method, thing.nodes, template, region, self.sense, d)

    def on_variables(self, thing: Thing) -> Formulation:
        """For a thing that constrains a user's own variables. A bare disjunction's
        weights then only bound those, and some methods need fewer columns."""
        if not isinstance(thing, Disjunction):
            return self(thing)
        plain = self.is_automatic and self.sense == "=="
        method = method_on_variables(thing) if plain else None
        if (
            method is None
            and not (method := METHODS[self(thing).method]).always_on_variables
        ):
            return self(thing)
        return Formulation(
            method.name,
            thing.nodes,
            _on_variables(thing.family, method),
            None,
            "==",
            thing,
        )


@lru_cache(maxsize=256)
def _on_variables(family: Family, method: Method) -> Template:
    build = method.on_variables or method.build
    template = build(Disjunction.implicit(Nodes.upto(family.n), family))
    return evolve(template, only_bounds_variables=True)


def methods(thing: Thing) -> list[str]:
    """The methods that apply."""
    if isinstance(thing, Cover | Scheme):
        is_two_way = isinstance(thing, Cover) or thing.ways <= 2
        return ["biclique", "multiway"] if is_two_way else ["multiway"]
    disjunction = thing.disjunction if isinstance(thing, PolytopeUnion) else thing
    expect("thing", disjunction, Disjunction)
    return [name for name, method in METHODS.items() if method.applies(disjunction)]


def _template(structure: Structure, method: str) -> tuple[str, Template]:
    """The method meant, and its template."""
    small = len(structure.nodes) <= 20_000
    return (_cached if small else _build)(structure, method)


def _build(structure: Structure, name: str) -> tuple[str, Template]:
    kind, nodes, family, made_by, form = structure
    disjunction = kind.implicit(nodes, family, made_by)
    method = METHODS[method_for(disjunction, form) if name == "auto" else name]
    if not method.applies(disjunction):
        raise _refusal(disjunction, name)
    build = None if form in ("bare", "region") else method.of_function
    return method.name, (build or method.build)(disjunction)


_cached = cast(Callable[[Structure, str], tuple[str, Template]], lru_cache(256)(_build))


def _refusal(thing: Thing, method: str) -> InvalidInput:
    others = f"the methods that apply are {', '.join(map(repr, methods(thing)))}"
    if method == "biclique" and isinstance(thing, Disjunction) and thing.obstruction:
        return NotPairwise(
            f"{thing!r} is not pairwise representable: {show_set(thing.obstruction)} "
            f"is a minimal infeasible set, which any cover would allow; {others}",
            thing.obstruction,
        )
    return InvalidInput(f"method {method!r} does not apply to {thing!r}; {others}")


def _of_levels(thing: Cover | Scheme, method: str) -> Formulation:
    if not thing.nodes:
        raise InvalidInput("there are no nodes, so no weights can sum to 1")
    if isinstance(thing, Cover):
        check_is_a_model(thing)
    if method == "auto":
        method = "biclique" if isinstance(thing, Cover) else "multiway"
    if method not in methods(thing):
        raise _refusal(thing, method)
    if method == "biclique":
        template = biclique.of_cover(
            thing if isinstance(thing, Cover) else thing.to_cover()
        )
    else:
        scheme = Scheme.from_cover(thing) if isinstance(thing, Cover) else thing
        template = multiway.of_scheme(scheme)
    return Formulation(method, thing.nodes, template)


def _with_options(
    disjunction: Disjunction, method: str, cover: Cover | None, codes: Codes | None
) -> tuple[str, Template]:
    if codes is not None:
        if cover is not None or method not in ("auto", "disaggregated_log"):
            raise InvalidInput(
                "codes applies only to 'disaggregated_log', with no cover"
            )
        if isinstance(codes, Mapping):
            by_set = {frozenset(members): word for members, word in codes.items()}
            if missing := [s for s in disjunction.sets if s not in by_set]:
                raise InvalidInput(f"codes has no word for {show_set(missing[0])}")
            codes = [by_set[members] for members in disjunction.sets]
        return "disaggregated_log", disaggregated_log.build(disjunction, codes)
    if method not in ("auto", "biclique", "multiway"):
        raise InvalidInput(
            f"cover applies to 'biclique' and 'multiway', not {method!r}"
        )
    checked = verify(expect("cover", cover, Cover), disjunction)
    if checked.nodes != disjunction.nodes:
        checked = restrict(checked, disjunction.nodes)
    if method == "multiway" or (method == "auto" and not disjunction.is_pairwise):
        return "multiway", multiway.build(disjunction, checked)
    if not disjunction.is_pairwise:
        raise _refusal(disjunction, method)
    return "biclique", biclique.of_cover(checked)
