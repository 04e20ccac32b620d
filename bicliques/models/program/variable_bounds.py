"""A bare disjunction's variables, each within its bounds times its node's weight."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.formulations.formulation import Formulation
from bicliques.formulations.template import Template
from bicliques.linear.arrays import Flags, Floats
from bicliques.linear.draft import Slot, scaled
from bicliques.linear.guards import (
    LARGEST,
    SAFE,
    STEP,
    not_positive_unless,
    zero_unless,
)
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import EQ, GE
from bicliques.models.program.drafts import PatternDraft
from bicliques.models.program.patterns import Batch, Pattern, ZeroUnless
from bicliques.models.program.program import Live


class Side(NamedTuple):
    """Entry e's variable v is `sense` of `bounds[e, v]`. It needs a row to say so where
    that is `tighter` than its own bound."""

    sense: int
    bounds: Floats
    tighter: Flags


class VariableBounds(NamedTuple):
    above: Side
    below: Side
    live: frozenset[Live] = frozenset()

    @property
    def sizes(self) -> Floats:
        return np.maximum(self.above.bounds, -self.below.bounds)


def too_wide(name: str, size: float) -> InvalidInput:
    return InvalidInput(
        f"{name} may reach {size:g}, and a binary can switch off at most {LARGEST:g}; "
        "bound it by the most that could be used, or count it in larger units"
    )


def variable_bound_batches(
    bounded: VariableBounds, made: Sequence[Formulation], has_indicators: bool = False
) -> Iterator[Batch]:
    groups: dict[tuple[Template, int], list[int]] = defaultdict(list)
    for e, one in enumerate(made):
        share = one.disjunction.family.widest if one.disjunction else len(one.nodes)
        groups[one.template, share].append(e)
    sizes = bounded.sizes.max(axis=1, initial=0)
    for (template, share), members in groups.items():
        batch = _batch(template, members, bounded, share)
        large = sizes[members] * max(1, share / 10) > SAFE
        for g in np.flatnonzero(large).tolist():
            arity = bounded.above.bounds.shape[1]
            draft = PatternDraft.of(batch.pattern, batch.values[g], arity)
            _guard(draft, members[g], bounded, share, has_indicators)
            yield draft.batch([members[g]])
        if rest := np.array(members)[~large].tolist():
            yield Batch(batch.pattern, rest, batch.values[~large])


def _batch(
    template: Template, entries: list[int], bounded: VariableBounds, share: int
) -> Batch:
    """At most `share` nodes share the weight 1, so that multiplies each bound. A bound
    of 0 gets its row too, since the user may widen it later."""
    n, width = bounded.above.bounds.shape[1], template.system.width
    every, switch = (
        np.arange(n),
        singles(np.full(max(n, len(template.base)), width + n)),
    )
    weights = template.weights.beside(switch.scale(template.base).without_zeros())
    rows, senses, factors = [], [], []
    for sense, bounds, tighter in (bounded.above, bounded.below):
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
    return Pattern.of(template, 0, n, ties, np.concatenate(senses)).batch(
        entries, values
    )


def _guard(
    draft: PatternDraft,
    entry: int,
    bounded: VariableBounds,
    share: int,
    has_indicators: bool,
) -> None:
    """A variable with a large bound gets other rows: a binary that can be 1 only if its
    node has a full share of the weight, and a guard on that."""
    upper, lower = bounded.above.bounds[entry], bounded.below.bounds[entry]
    is_large = np.maximum(upper, -lower) > STEP
    large = set(map(Slot, np.flatnonzero(is_large).tolist()))
    draft.rows = [row for row in draft.rows if large.isdisjoint(row.terms)]
    for x in sorted(large):
        v, on = x.number, draft.column("z", 1, integer=True)
        draft.row({**scaled(draft.weight(v), share), on: -1}, GE)
        for sense, bounds, tighter in (bounded.above, bounded.below):
            if sense * (bound := bounds[entry, v]) >= 0:  # it keeps x from passing 0
                draft.row({x: 1, draft.switch: -bound}, sense)
            elif bounded.live:  # then each side needs a row that can grow by itself
                not_positive_unless(draft, {on: 1}, {x: -sense}, abs(bound))
            elif tighter[entry, v]:
                draft.row({x: 1}, sense, bound)
        least, most = min(0, lower[v]), max(0, upper[v])
        if has_indicators:  # with no big M too, since presolve might keep only that
            copy = draft.column("u", most, lower=least)
            draft.row({x: 1, copy: -1}, EQ)
            draft.indicators.append(ZeroUnless(on, copy))
        elif not bounded.live:
            zero_unless(draft, {on: 1}, {x: 1}, least, most)
