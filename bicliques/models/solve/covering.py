"""The problem on some of its alternatives, with each choice formulated anew."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from bicliques import covers
from bicliques.core import highs
from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Explicit, Family, Windows
from bicliques.core.nodes import Nodes
from bicliques.formulations.methods import METHODS, biclique, incremental
from bicliques.formulations.template import Template
from bicliques.linear.arrays import Flags, Ints
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import LinearSystem
from bicliques.models.program.network import Network, step_rows, wants_a_binary_a_piece
from bicliques.models.program.totals import ALWAYS
from bicliques.models.solve.relaxed import Choice
from bicliques.models.solve.sieve import Sieve
from bicliques.search.structure import as_chain

_FEW = 0.25  # of a region's alternatives, below which they get a code of their own


class _Restricted(NamedTuple):
    """Weight i of the `template` is that of the choice's `nodes[i]`. Only those that
    are `in_use` may be positive. With a binary for each, the `pieces` come too."""

    template: Template
    nodes: Ints
    in_use: Flags
    pieces: Sparse | None = None


def load(model: Any, sieve: Sieve, kept: Flags, network: Network | None) -> Sparse:
    """The result has each column of the problem in terms of the model's."""
    problem = sieve.problem
    plain = problem.add_columns(model, np.flatnonzero(sieve.others), integers=True)
    entries, stepped = [(plain.rows, plain.columns, plain.values)], []
    for g, one in enumerate(problem.choices):
        if not len(some := sieve.of_choice(g, kept) - sieve.starts[g]):
            continue
        template, nodes, in_use, pieces = _restricted(one, some, network)
        first, weights, system = model.getNumCol(), template.weights, template.system
        if one.switch == ALWAYS:
            highs.append(model, system)
        else:
            highs.append(model, _switched(system), [int(plain.starts[one.switch])])
        idle = (first + np.flatnonzero(~in_use)).astype(np.int32)
        model.changeColsBounds(len(idle), idle, 0.0 * idle, 0.0 * idle)
        columns = one.weights[nodes][weights.rows]
        entries.append((columns, first + weights.columns, one.size * weights.values))
        if pieces is not None:
            stepped.append((g, pieces, first + np.flatnonzero(system.integer)))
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
    is_curve = isinstance(one.d.family, Windows) and one.d.family.k == 2
    pieces = None
    if not is_chain:
        method = "disaggregated_log"
    elif is_curve and len(sets) > 1 and wants_a_binary_a_piece(network, len(sets)):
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


def _switched(system: LinearSystem) -> LinearSystem:
    """With its constants times one more column."""
    switch = singles(np.full(len(system.rows), system.width), -system.rhs)
    rows, ends = (
        system.rows.beside(switch.without_zeros()),
        (system.lower, system.upper),
    )
    return LinearSystem(*ends, system.integer, rows, system.senses, 0 * system.rhs)
