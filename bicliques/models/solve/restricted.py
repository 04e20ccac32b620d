"""The problem on some of its alternatives, with each choice formulated anew."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from bicliques import covers
from bicliques.core import highs
from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Explicit, Family
from bicliques.core.nodes import Nodes
from bicliques.formulations.methods import METHODS, biclique, incremental
from bicliques.formulations.template import Template
from bicliques.linear.arrays import Flags, Floats, Ints
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import LinearSystem
from bicliques.models.program.network import Network, step_rows, wants_a_binary_a_piece
from bicliques.models.program.totals import ALWAYS
from bicliques.models.solve.fixing import Fixing
from bicliques.models.solve.relaxed import Choice
from bicliques.search.structure import as_chain

_FEW = 0.25  # of a region's alternatives, below which they get a code of their own


class _Placed(NamedTuple):
    """A system with these `upper` bounds, whose columns begin at the model's
    `first`."""

    system: LinearSystem
    upper: Floats
    first: int
    switch: int | None


class _Restricted(NamedTuple):
    """Weight i of the `template` is that of the choice's `nodes[i]`. Only those that
    are `in_use` may be positive. With a binary for each, the `pieces` come too."""

    template: Template
    nodes: Ints
    in_use: Flags
    pieces: Sparse | None = None


def load(model: Any, fixing: Fixing, kept: Flags, network: Network | None) -> Sparse:
    """The result has each column of the problem in terms of the model's."""
    problem = fixing.problem
    # A choice with one stretch left needs only its weights, whose sum is a row already.
    is_open = fixing.stretch_counts(kept) > 1
    columns = fixing.columns_of(kept & ~is_open[fixing.owner])
    plain = problem.add_columns(model, columns, integers=True)
    entries, stepped, first = (
        [(plain.rows, plain.columns, plain.values)],
        [],
        len(columns),
    )
    placed = []
    for g in np.flatnonzero(is_open).tolist():
        one, some = problem.choices[g], fixing.of_choice(g, kept) - fixing.starts[g]
        template, nodes, in_use, pieces = _restricted(one, some, network)
        weights, system = template.weights, template.system
        upper = system.upper.copy()
        upper[np.flatnonzero(~in_use)] = 0
        switch = None if one.switch == ALWAYS else int(plain.starts[one.switch])
        placed.append(_Placed(system, upper, first, switch))
        own = one.weights[nodes][weights.rows]
        entries.append((own, first + weights.columns, one.size * weights.values))
        if pieces is not None:
            stepped.append((g, pieces, first + np.flatnonzero(system.integer)))
        first += system.width
    if placed:
        highs.append(model, _together(placed, first), range(len(columns)))
    terms = Sparse.of_entries(
        len(plain), *map(np.concatenate, zip(*entries, strict=True))
    )
    problem.add_rest(model, terms)
    for g, pieces, binaries in stepped:
        one = problem.choices[g]
        for i in network.inputs[g] if network else ():
            rest, _, ends = step_rows(problem.matrix, i, pieces, one.weights)
            for limits, factors in ends:
                row = rest.times(terms).beside(
                    Sparse.of([len(binaries)], binaries, one.size * factors)
                )
                highs.add_rows(model, row, *np.array(limits)[:, None])
    return terms


def _restricted(one: Choice, some: Ints, network: Network | None) -> _Restricted:
    """`restrict` to these alternatives, by the method that suits what is left."""
    sets, is_chain = one.joined(some), incremental.applies(one.d)
    nodes = np.unique(sets.columns)
    if not is_chain and one.template and len(some) > _FEW * one.d.count:
        every = np.arange(len(one.weights))
        return _Restricted(one.template, every, np.isin(every, nodes))
    is_curve = one.d.family.widest == 2
    pieces = None
    if not is_chain:
        method = "disaggregated_log"
    elif is_curve and wants_a_binary_a_piece(network, len(sets)):
        method, pieces = "multiple_choice", sets
    else:
        method = "zigzag" if one.stretches is None else "chain"
    left = Sparse(sets.starts, nodes.searchsorted(sets.columns), sets.values)
    template = _template(Explicit(len(nodes), left), method)
    return _Restricted(template, nodes, np.ones(len(nodes), bool), pieces)


@lru_cache(maxsize=256)
def _template(family: Family, method: str) -> Template:
    d = Disjunction.implicit(Nodes.upto(family.n), family)
    if method == "chain":
        ordered = Disjunction.implicit(d.nodes, as_chain(family) or family)
        return biclique.of_cover(covers.chain(ordered))
    return METHODS[method].build(d)


def _together(placed: list[_Placed], stop: int) -> LinearSystem:
    """As one system, which HiGHS takes far sooner than many. Past its width are the
    model's earlier columns, and a switch among those multiplies its system's
    constants."""
    start, rows, sides = placed[0].first, [], []
    for system, _, first, switch in placed:
        rows.append(system.rows.shift(first - start))
        sides.append(system.rhs if switch is None else 0 * system.rhs)
        if switch is not None:
            at = np.full(len(system.rows), stop - start + switch)
            rows[-1] = rows[-1].beside(singles(at, -system.rhs).without_zeros())
    return LinearSystem(
        np.concatenate([one.system.lower for one in placed]),
        np.concatenate([one.upper for one in placed]),
        np.concatenate([one.system.integer for one in placed]),
        Sparse.stack(rows),
        np.concatenate([one.system.senses for one in placed]),
        np.concatenate(sides),
    )
