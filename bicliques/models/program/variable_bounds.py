"""A bare disjunction's variables, each within its bounds times its node's weight."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bicliques.formulations.formulation import Formulation
from bicliques.formulations.template import Template
from bicliques.linear.arrays import Flags, Floats
from bicliques.linear.sparse import Sparse, singles
from bicliques.models.program import scale
from bicliques.models.program.ladders import (
    NARROW,
    Draft,
    DraftRow,
    Slot,
    Terms,
    scaled,
)
from bicliques.models.program.patterns import Batch, Pattern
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


def variable_bound_batches(
    bounded: VariableBounds, made: Sequence[Formulation]
) -> Iterator[Batch]:
    groups: dict[tuple[Template, int], list[int]] = defaultdict(list)
    for e, one in enumerate(made):
        share = one.disjunction.family.widest if one.disjunction else len(one.nodes)
        groups[one.template, share].append(e)
    sizes = bounded.sizes.max(axis=1, initial=0)
    for (template, share), members in groups.items():
        batch = _batch(template, members, bounded, share)
        large = sizes[members] * max(1, share / 10) > scale.ONE_INPUT
        for g in np.flatnonzero(large).tolist():
            draft = Draft.of(
                batch.pattern, batch.values[g], bounded.above.bounds.shape[1]
            )
            yield _with_ladders(draft, members[g], bounded, share)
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


def _with_ladders(
    draft: Draft, entry: int, bounded: VariableBounds, share: int
) -> Batch:
    """With a ladder from each large bound to its weight."""
    sizes = np.maximum(bounded.above.bounds[entry], -bounded.below.bounds[entry])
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
        for sense, bounds, _ in (bounded.above, bounded.below):
            if sense * (bound := bounds[entry, v]) > 0:  # it keeps the variable from 0
                draft.rows.append(DraftRow({x: 1, switch: -bound}, sense))
            else:
                draft.rows.append(top.caps({x: 1}, sense, bound))
    return draft.batch([entry])
