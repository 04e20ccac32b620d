"""Find a solution among the cheapest alternatives, drop those that cannot beat it, and
solve what is left."""

from typing import Any

import numpy as np

from bicliques.linear.arrays import Flags
from bicliques.linear.sparse import Sparse
from bicliques.models.program.network import Network, find_network
from bicliques.models.solve import covering
from bicliques.models.solve.relaxed import Relaxed
from bicliques.models.solve.sieve import Sieve
from bicliques.models.solve.watch import Watch, solution_of

_CHEAPEST = 3  # alternatives of each choice, in the first round
_SHARE = 0.06  # of them, if that is more
_FEW = 0.3  # the share of all that the round may have, to be worth while
_MANY = 200  # choices, past which the relaxation is so nearly right that it always is
_FIRST_NODES = 100
_NO_BETTER = ("kInfeasible", "kObjectiveBound", "kModelEmpty")
_PROBES = 4
_GAIN = 0.85  # the share of alternatives that a probe must get below, to earn another


def minimise(problem: Relaxed, gone: Flags, watch: Watch) -> str | None:
    """HiGHS's status, with the solution in `watch`; or None if the relaxation has no
    optimum to start from."""
    sieve = Sieve(problem, gone, watch)
    if not sieve.relax():
        return None
    weights = Sparse.of_rows([one.weights.tolist() for one in problem.choices])
    network = find_network(problem.matrix, weights)
    cheapest = sieve.cheapest(_CHEAPEST, _SHARE)
    if cheapest.mean() <= _FEW or len(problem.choices) > _MANY:
        _solve(sieve, cheapest, network, _FIRST_NODES)
    _sift(sieve)
    if watch.bound >= watch.cutoff:
        return "kOptimal"
    if not watch.has_time:
        return "kInterrupt" if watch.interrupted else "kTimeLimit"
    return _solve(sieve, sieve.kept, network, None)


def _sift(sieve: Sieve) -> None:
    watch = sieve.watch
    for _ in range(_PROBES if watch.values is not None else 0):
        before = sieve.kept.sum()
        if watch.bound >= watch.cutoff or not sieve.relax():
            return
        sieve.probe()
        if sieve.kept.sum() > _GAIN * before:
            return


def _solve(
    sieve: Sieve, kept: Flags, network: Network | None, nodes: int | None
) -> str:
    """On these alternatives. With no limit on `nodes`, they are all that can matter."""
    watch, cutoff = sieve.watch, sieve.watch.cutoff
    limit = {} if nodes is None else {"mip_max_nodes": nodes}
    model = watch.model(objective_bound=cutoff, **limit)
    terms = covering.load(model, sieve, kept, network)
    status, found = watch.run(model, nodes is None), solution_of(model)
    if found is not None and model.getObjectiveValue() < watch.best:
        watch.best, watch.values = model.getObjectiveValue(), terms @ found
    if nodes is not None:
        return status
    if status in _NO_BETTER and watch.values is not None:
        watch.bound, status = cutoff, "kOptimal"
    elif status != "kInfeasible":
        watch.bound = max(watch.bound, min(cutoff, bound_of(model)))
    return status


def bound_of(model: Any, sign: int = 1) -> float:
    """A model that has no integer left is a linear program, and has no dual bound."""
    if model.getInfo().mip_node_count >= 0:
        return float(sign * model.getInfo().mip_dual_bound)
    is_optimal = model.getModelStatus().name == "kOptimal"
    return float(sign * model.getObjectiveValue()) if is_optimal else -np.inf
