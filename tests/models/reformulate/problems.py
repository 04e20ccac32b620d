"""Small random models with sets, their optima by brute force, and each as a file or in
a library."""

from itertools import product
from math import inf
from random import Random
from typing import NamedTuple

import highspy
import numpy as np
import pytest

from tests import oracles


class Problem(NamedTuple):
    """Minimise `costs`. A row is (coefficients, sign, limit), a set (k, members,
    weights), and an indicator (switch, value, row). The last column is binary."""

    bounds: list
    costs: list
    rows: list
    sets: list
    indicators: list = ()


def random_problem(seed, shared=True, indicators=False):
    rng, n = Random(seed), 8
    unit = rng.choice([1, 1, 1, 1e5])
    kinds = [(0, 4), (0, 4), (0, 7), (-3, 5), (-6, 0), (0, inf), (-inf, inf), (0, 0)]
    kinds = kinds if rng.random() < 0.5 else [(0, 4), (0, 9), (0, inf)]
    bounds = [tuple(unit * x for x in rng.choice(kinds)) for _ in range(n)] + [(0, 1)]
    rows, sets, free = [], [], rng.sample(range(n), n)
    for j, (low, high) in enumerate(bounds):  # so that every bound is implied
        rows += [({j: 1, n: 2 * unit}, "<=", 6 * unit)] * (high == inf)
        rows += [({j: -2}, "<=", rng.choice([0, 3 * unit]))] * (low == -inf)
    for _ in range(rng.randint(1, 3)):
        size = rng.randint(2, 6)
        members = rng.sample(range(n), size) if shared else free[:size]
        del free[:size]
        sets += [
            (rng.randint(1, 2), members, [rng.randint(0, 6) for _ in members])
        ] * bool(members)
        total, kind = dict.fromkeys(members, 2), rng.randrange(6)
        if members and kind < 4:
            switch = {n: -4 * unit} if kind % 2 else {}
            rows.append(
                (total | switch, "=" if kind < 2 else "<=", 0 if switch else 4 * unit)
            )

    def row():
        terms = {j: rng.choice([-2, -1, 1, 3]) for j in rng.sample(range(n), 3)}
        return terms, rng.choice(["<=", "<=", ">=", "="]), rng.randint(-1, 5) * unit

    rows += [row() for _ in range(rng.randint(0, 2))] + [
        (dict.fromkeys(range(n + 1), 1), "<=", 99 * unit)
    ]
    switched = [(n, rng.randrange(2), row()) for _ in range(2 * indicators)]
    costs = [rng.randint(-5, 3) for _ in range(n)] + [unit * rng.randint(-3, 3)]
    return Problem(bounds, costs, rows, sets, switched)


def brute_force(problem):
    """The least cost, by a linear program for each choice; or None."""
    choices = []
    for k, members, weights in problem.sets:
        line = [
            members[i] for i in sorted(range(len(members)), key=weights.__getitem__)
        ]
        starts = range(max(1, len(line) - k + 1))
        choices.append([line[:i] + line[i + k :] for i in starts])
    best = inf
    for on, *zeros in product((0, 1), *choices):
        model, (lower, upper) = oracles.quiet_model(), np.array(problem.bounds, float).T
        lower[-1] = upper[-1] = on
        for some in zeros:
            lower[some] = upper[some] = 0
        model.addVars(len(lower), lower, upper)
        model.changeColsCost(len(lower), range(len(lower)), problem.costs)
        held = [row for _, value, row in problem.indicators if value == on]
        for terms, sign, limit in problem.rows + held:
            ends = -inf if sign == "<=" else limit, inf if sign == ">=" else limit
            model.addRow(*ends, len(terms), list(terms), list(terms.values()))
        best = (
            min(best, model.getObjectiveValue()) if oracles.is_solved(model) else best
        )
    return None if best == inf else best


def is_optimum(found, problem):
    best, size = brute_force(problem), max(map(abs, problem.rows[-1][2:])) / 99
    return found == (
        None if best is None else pytest.approx(best, rel=2e-4, abs=1e-4 * size)
    )


def as_lp(problem):
    def row(terms, sign, limit):
        return " ".join(f"{c:+} x{j}" for j, c in terms.items()) + f" {sign} {limit}"

    objective = " ".join(f"{c:+} x{j}" for j, c in enumerate(problem.costs))
    lines = ["Minimize", f" cost: {objective}", "Subject To"]
    lines += [f" r{i}: {row(*one)}" for i, one in enumerate(problem.rows)]
    for i, (z, value, one) in enumerate(problem.indicators):
        lines.append(f" if{i}: x{z} = {value} -> {row(*one)}")
    lines += [
        "Bounds",
        *(f" {a} <= x{j} <= {b}" for j, (a, b) in enumerate(problem.bounds)),
    ]
    lines += ["Binaries", f" x{len(problem.costs) - 1}", "SOS"]
    for i, (k, members, weights) in enumerate(problem.sets):
        listed = " ".join(f"x{j}:{w}" for j, w in zip(members, weights, strict=True))
        lines.append(f" s{i}: S{k}:: {listed}")
    return "\n".join([*lines, "End\n"])


def solved(model):
    return model.getObjectiveValue() if oracles.is_solved(model) else None


def solved_file(path):
    model = oracles.quiet_model()
    assert model.readModel(str(path)) != highspy.HighsStatus.kError
    return solved(model)
