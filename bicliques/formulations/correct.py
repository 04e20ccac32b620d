"""The exact test that a formulation models a disjunction.

Fix the integers. The formulation is sound if the weights that are left lie in the
simplex, and those that can be positive lie in one alternative. It is complete if these
sets fill each alternative's face of the simplex.
"""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from bicliques.core import verification
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import InvalidFormulation, TooLarge
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Nodes, show, show_set
from bicliques.formulations.branches import (
    Branch,
    Enumeration,
    Point,
    coordinates,
    side,
)
from bicliques.formulations.formulation import Formulation
from bicliques.formulations.polyhedra import load_ppl
from bicliques.formulations.symbolic import Symbolic
from bicliques.linear.exact import ExactRow, ExactSystem, Number, decimal
from bicliques.linear.system import GE


class _Affine(NamedTuple):
    terms: Mapping[int, Number]
    constant: Number

    def at(self, point: Point) -> Fraction:
        return Fraction(self.constant) + sum(
            (Fraction(c) * point[j] for j, c in self.terms.items()), Fraction(0)
        )

    def times(self, factor: int, plus: int = 0) -> "_Affine":
        terms = {j: factor * c for j, c in self.terms.items()}
        return _Affine(terms, factor * self.constant + plus)


def _total(each: list[_Affine]) -> _Affine:
    terms: defaultdict[int, Number] = defaultdict(int)
    for one in each:
        for j, c in one.terms.items():
            terms[j] += c
    return _Affine({j: c for j, c in terms.items() if c}, sum(x.constant for x in each))


def check_formulation(f: Formulation, d: Disjunction) -> None:
    if not f.nodes.matches(d.nodes):
        difference = verification.node_difference(f.nodes, d.nodes)
        raise InvalidFormulation(f"the formulation {difference}")
    (template := f.template).check_rows_suffice()
    check_limit("branching", template.system.width * d.count, "terms, at the least,")
    system = (
        template.stated.exact if template.stated else ExactSystem.of(template.system)
    )
    weights = [
        _Affine({j: decimal(c) for j, c in template.weights.terms(v)}, decimal(base))
        for v, base in enumerate(template.base.tolist())
    ]
    by_support: defaultdict[frozenset[int], list[Branch]] = defaultdict(list)
    for branch in (branches := Enumeration(system)):
        moving = {v: w for v, w in enumerate(weights) if _moves(branch, w)}
        if point := _off_the_simplex(branch, list(moving.values())):
            raise _admits(f, weights, point, "are not in the simplex")
        support, point = _support(branch, moving)
        if not d.is_feasible(labels := [f.nodes[v] for v in sorted(support)]):
            raise _admits(
                f, weights, point, f"no alternative holds: {show_set(labels)}"
            )
        by_support[support].append(branch)
    if branches.unbounded:
        name = _columns(f)[branches.unbounded[0]]
        raise TooLarge(f"the integer {name} has no bound, so verify cannot decide")
    for members in d.sets:
        face = sorted(f.nodes.locate(members).tolist())
        if gap := _unfilled(by_support[frozenset(face)], [weights[v] for v in face]):
            missed = dict(zip(face, gap, strict=True))
            witness = [missed.get(v, Fraction(0)) for v in range(len(weights))]
            raise _error(f.nodes, witness, "cuts off", "are feasible", None)


def _moves(branch: Branch, weight: _Affine) -> bool:
    """False if the weight is plainly 0 throughout."""
    if any(branch.lower[j] != branch.upper[j] for j in weight.terms):
        return True
    return bool(
        weight.constant + sum(c * branch.lower[j] for j, c in weight.terms.items())
    )


def _positive(branch: Branch, amount: _Affine) -> Point | None:
    """A point where the amount is above 0."""
    if (point := branch.highest(amount.terms)) is None:
        at_least_1 = ExactRow(tuple(amount.terms.items()), GE, 1 - amount.constant)
        return (branch.within(at_least_1) or branch).highest({})
    return point if amount.at(point) > 0 else None


def _off_the_simplex(branch: Branch, weights: list[_Affine]) -> Point | None:
    total = _total(weights)
    faults = [total.times(1, -1), total.times(-1, 1), *(w.times(-1) for w in weights)]
    return next(filter(None, (_positive(branch, fault) for fault in faults)), None)


def _support(
    branch: Branch, weights: dict[int, _Affine]
) -> tuple[frozenset[int], Point]:
    """The nodes that can be positive, and a point where all of them are."""
    unseen, points = dict(weights), []
    while point := _positive(branch, _total(list(unseen.values()))):
        points.append(point)
        unseen = {v: w for v, w in unseen.items() if not w.at(point)}
    middle = [sum(xs, Fraction(0)) / len(points) for xs in zip(*points, strict=True)]
    return frozenset(weights) - set(unseen), middle


def _unfilled(branches: list[Branch], face: list[_Affine]) -> Point | None:
    """A point inside the face that none of the branches reaches. Only a branch that is
    positive on the whole face has any of its inside, and if they fill that, they fill
    the face."""
    if not branches:
        return [Fraction(1, len(face))] * len(face)
    for branch in branches:
        if all(w.at(branch.highest(w.terms) or []) == 1 for w in face):
            return None
    ppl = load_ppl()
    inside = ppl.NNC_Polyhedron(len(face), "universe")
    inside.add_constraint(side(((i, 1) for i in range(len(face))), -1) == 0)
    for i in range(len(face)):
        inside.add_constraint(side([(i, 1)]) > 0)
    left = [inside]
    for branch in branches:
        walls = _shadow(branch, face).minimized_constraints()
        left = [rest for piece in left for rest in _outside(piece, walls)]
        check_limit("program", len(left), "parts of an alternative's face")
    for piece in left:
        point = next(g for g in piece.minimized_generators() if g.is_point())
        return coordinates(point, len(face))
    return None


def _shadow(branch: Branch, face: list[_Affine]) -> Any:
    """The branch's weights, as a polyhedron."""
    ppl, free, n = load_ppl(), branch.free, len(face)
    check_limit("vertices", len(free), "variables")
    whole = ppl.C_Polyhedron(n, "universe")
    own = ppl.C_Polyhedron(len(free), "universe")
    for constraint in branch.constraints():
        own.add_constraint(constraint)
    whole.concatenate_assign(own)
    place = {j: i for i, j in enumerate(free, n)}
    for i, (terms, constant) in enumerate(face):
        fixed = sum(c * branch.lower[j] for j, c in terms.items() if j not in place)
        moving = [(place[j], c) for j, c in terms.items() if j in place]
        whole.add_constraint(side([(i, -1), *moving], constant + fixed) == 0)
    whole.remove_higher_space_dimensions(n)
    return whole


def _outside(piece: Any, walls: Any) -> list[Any]:
    """The piece less a polyhedron, in parts that do not overlap."""
    ppl, parts = load_ppl(), []
    rest = ppl.NNC_Polyhedron(piece)
    for wall in walls:
        gap = ppl.Linear_Expression(wall.coefficients(), wall.inhomogeneous_term())
        for beyond in [gap < 0, gap > 0] if wall.is_equality() else [gap < 0]:
            parts.append(ppl.NNC_Polyhedron(rest))
            parts[-1].add_constraint(beyond)
        rest.add_constraint(wall)
    return [part for part in parts if not part.is_empty()]


def _columns(f: Formulation) -> list[Any]:
    return Symbolic.of(f.template, f.nodes, None, None).columns


def _admits(
    f: Formulation, weights: list[_Affine], point: Point, fault: str
) -> InvalidFormulation:
    values = dict(zip(_columns(f), point, strict=True))
    return _error(f.nodes, [w.at(point) for w in weights], "admits", fault, values)


def _error(
    nodes: Nodes,
    point: Point,
    does: str,
    fault: str,
    values: dict[Any, Fraction] | None,
) -> InvalidFormulation:
    witness = dict(zip(nodes, point, strict=True))
    shown = [f"{show(v)}: {weight}" for v, weight in witness.items() if weight]
    listed = ", ".join([*shown[:12], "..."] if len(shown) > 12 else shown)
    what = f"the weights {{{listed}}}" if shown else "weights of all 0"
    return InvalidFormulation(f"it {does} {what}, which {fault}", witness, values)
