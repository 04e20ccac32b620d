"""A bare disjunction's variables, each within its bounds times its node's weight."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.formulations.formulation import Formulation
from bicliques.formulations.template import Template
from bicliques.linear.arrays import Flags, Floats
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import GE, LE
from bicliques.modelling.align.entries import Entries
from bicliques.modelling.assemble import scale
from bicliques.modelling.assemble.ladders import NARROW, Draft, Row, Slot, Terms, scaled
from bicliques.modelling.assemble.patterns import Part, Pattern
from bicliques.modelling.assemble.program import Live
from bicliques.modelling.library import Adapter
from bicliques.modelling.read.affine import Affine

_INFINITE = 1e20  # to the solvers


class Side(NamedTuple):
    """Entry e's variable v is `sense` of `bounds[e, v]`. It needs a row to say so where
    that is `tighter` than its own bound."""

    sense: int
    bounds: Floats
    tighter: Flags


class Gates(NamedTuple):
    above: Side
    below: Side
    live: frozenset[Live] = frozenset()

    @property
    def sizes(self) -> Floats:
        return np.maximum(self.above.bounds, -self.below.bounds)


def read_gates(adapter: Adapter, entries: Entries) -> Gates:
    """From the variables' own bounds, and those of `bounds=`."""
    flat = [x for row in entries.variables for x in row]
    shape = len(entries.variables), len(entries.variables[0])
    own = np.array([of[:2] for of in adapter.ranges_of(flat)], float).reshape(-1, 2)
    stated = np.full(own.shape, np.nan) if entries.bounds is None else entries.bounds
    least, most = np.where(np.isinf(stated), np.nan, stated).reshape(-1, 2).T
    live = _follow(adapter, flat, own, [bool(np.isnan(x).all()) for x in (least, most)])
    lower, upper = np.fmax(own[:, 0], least), np.fmin(own[:, 1], most)
    if entries.bounds is not None:
        lower[np.isnan(entries.bounds[..., 0]).ravel() & (lower <= -_INFINITE)] = 0
    usable = (lower > -_INFINITE) & (lower <= upper) & (upper < _INFINITE)
    for i in np.flatnonzero(~usable).tolist():
        name, low, high = adapter.name_of(flat[i]), lower[i], upper[i]
        raise InvalidInput(
            f"with its bounds, {name} must be at least {low:g} and at most {high:g}"
            if low > high
            else f"{name} ranges from {low:g} to {high:g}, but a disjunction needs "
            "finite bounds: declare them, or pass bounds=(lower, upper)"
        )
    return Gates(
        Side(LE, upper.reshape(shape), (upper < own[:, 1]).reshape(shape)),
        Side(GE, lower.reshape(shape), (lower > own[:, 0]).reshape(shape)),
        live,
    )


def _follow(
    adapter: Adapter, flat: Sequence[Affine], own: Floats, unstated: list[bool]
) -> frozenset[Live]:
    """Where parameters can move a variable's `own` bounds, put its reach for them. An
    end that `bounds=` states is left to that."""
    reach = adapter.reaches([x.variables[0] for x in flat if x.is_variable])
    for i, x in enumerate(flat if reach else ()):
        if x.is_variable and x.variables[0] in reach:
            own[i] = np.where(unstated, reach[x.variables[0]], np.inf) * [-1, 1]
    return frozenset(Live(v, s) for v in reach for s in compress((GE, LE), unstated))


def gate_parts(gates: Gates, made: Sequence[Formulation]) -> Iterator[Part]:
    groups: dict[tuple[Template, int], list[int]] = defaultdict(list)
    for e, one in enumerate(made):
        share = one.disjunction.family.widest if one.disjunction else len(one.nodes)
        groups[one.template, share].append(e)
    sizes = gates.sizes.max(axis=1, initial=0)
    for (template, share), members in groups.items():
        part = _part(template, members, gates, share)
        large = sizes[members] * max(1, share / 10) > scale.ONE_INPUT
        for g in np.flatnonzero(large).tolist():
            draft = Draft.of(part.pattern, part.values[g], gates.above.bounds.shape[1])
            yield _with_ladders(draft, members[g], gates, share)
        if rest := np.array(members)[~large].tolist():
            yield Part(part.pattern, rest, part.values[~large])


def _part(template: Template, entries: list[int], gates: Gates, share: int) -> Part:
    """At most `share` nodes share the weight 1, so that multiplies each bound. A bound
    of 0 gets its row too, since the user may widen it later."""
    n, width = gates.above.bounds.shape[1], template.system.width
    every, switch = (
        np.arange(n),
        singles(np.full(max(n, len(template.base)), width + n)),
    )
    weights = template.weights.beside(switch.scale(template.base).without_zeros())
    rows, senses, factors = [], [], []
    for sense, bounds, tighter in (gates.above, gates.below):
        outward = np.where(sense * bounds[entries] < 0, share * bounds[entries], 0)
        held = every[tighter[entries].any(axis=0)]
        for nodes, right, by in (
            (every, weights, outward),
            (held, switch, bounds[entries]),
        ):
            rows.append(singles(width + nodes).beside(right.take(nodes).scale(-1)))
            senses.append(np.full(len(nodes), sense, np.int8))
            factors.append(by[:, nodes])
    ties = Sparse.stack(rows)
    values = np.hstack(factors)[:, ties.rows] * ties.values
    values[:, ties.starts[:-1]] = 1  # the variable itself
    return Pattern.of(template, 0, n, ties, np.concatenate(senses)).part(
        entries, values
    )


def _with_ladders(draft: Draft, entry: int, gates: Gates, share: int) -> Part:
    """With a ladder from each large bound to its weight."""
    sizes = np.maximum(gates.above.bounds[entry], -gates.below.bounds[entry])
    wide, switch = (
        set(map(Slot, np.flatnonzero(sizes > NARROW).tolist())),
        Slot(draft.arity),
    )
    draft.rows = [row for row in draft.rows if wide.isdisjoint(row.terms)]
    digits = 3 if share <= 5 else 2 if share <= 50 else 1  # for a like tolerance
    for x in sorted(wide):
        weight: Terms = dict(draft.weights.terms(v := x.number))
        weight[switch] = draft.base[v]
        top = draft.ladder(scaled(weight, share), sizes[v], digits=digits)
        for sense, bounds, _ in (gates.above, gates.below):
            if sense * (bound := bounds[entry, v]) > 0:  # it keeps the variable from 0
                draft.rows.append(Row({x: 1, switch: -bound}, sense))
            else:
                draft.rows.append(top.caps({x: 1}, sense, bound))
    return draft.part([entry])
