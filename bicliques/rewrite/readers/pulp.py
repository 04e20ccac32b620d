"""PuLP 3.3, whose sets are the dicts `sos1` and `sos2`; and PuLP 4."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from attrs import evolve

from bicliques.adapters.pulp import Pulp
from bicliques.linear.sparse import Sparse
from bicliques.rewrite.matrix import Matrix, OrderedSet, ends
from bicliques.rewrite.plan import Options, plan
from bicliques.rewrite.report import Reformulated


def rewrite(model: Any, options: Options) -> Reformulated:
    adapter = Pulp(model)
    sets = [
        OrderedSet.of(
            str(name), k, [adapter.number(x) for x, _ in pairs], [w for _, w in pairs]
        )
        for k, name, pairs in _sets(model)
    ]
    if not sets:
        return Reformulated(model)
    made = plan(_matrix(adapter), sets, [], options).warned()
    if made.program:
        adapter.write(made.program, None)
    if hasattr(model, "clear_sos"):
        model.clear_sos()
    else:  # a copy of the model may share the dicts
        model.sos1, model.sos2 = {}, {}
    return evolve(made.report, model=model)


def _sets(model: Any) -> Iterator[tuple[int, Any, list[tuple[Any, float]]]]:
    if hasattr(model, "clear_sos"):  # PuLP 4 has no public way to list them
        variables = {x.id: x for x in model.variables()}
        for i, (k, name, pairs) in enumerate(model._model.sos_export()):
            yield k, name or i, [(variables[j], weight) for j, weight in pairs]
        return
    for k, sets in (1, model.sos1), (2, model.sos2):
        yield from ((k, name, list(one.items())) for name, one in sets.items())


def _matrix(adapter: Pulp) -> Matrix:
    lengths, columns, values, limits, senses = [], list[int](), list[float](), [], []
    for row in adapter.model.constraints():
        pairs = list(row.items())
        columns += [adapter.number(x) for x, _ in pairs]
        values += [c for _, c in pairs]
        lengths.append(len(pairs))
        limits.append(-row.constant)
        senses.append(row.sense)
    ranges = adapter.ranges(list(range(len(adapter.seen))), lasting=True)
    lower, upper, whole = np.array(ranges, float).reshape(-1, 3).T
    sense = np.array(senses)
    return Matrix(
        ends(lower),
        ends(upper),
        whole > 0,
        Sparse.of(lengths, columns, values).without_zeros(),
        ends(np.where(sense >= 0, limits, -np.inf)),
        ends(np.where(sense <= 0, limits, np.inf)),
        adapter.name,
    )
