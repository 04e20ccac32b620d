"""The rows of the table in docs/methods.md."""

from itertools import product

import numpy as np
import pytest
from sympy.abc import a

import bicliques as bq
from tests import oracles


def curve(segments, function):
    return bq.piecewise(np.linspace(0, 3, segments + 1), function)


@pytest.mark.parametrize(
    ("thing", "method"),
    [
        (curve(2, np.sqrt), "biclique"),
        (curve(4, np.sqrt), "multiple_choice"),
        (curve(32, np.sqrt), "multiple_choice"),
        (curve(20, lambda x: 0.1 * x + max(0, x - 1)), "multiple_choice"),
        (curve(33, np.exp), "zigzag"),
        (curve(16, np.cos), "zigzag"),
        (curve(16, lambda x: np.sin(4 * x)), "biclique"),
        (curve(2000, np.sqrt), "biclique"),
        (bq.piecewise(range(6), [0, a, 1, 2, 4, 8]), "biclique"),
        (bq.tiers(range(9), range(8, 0, -1), all_units=True), "multiple_choice"),
        (bq.steps(range(99), range(98)), "biclique"),
        (bq.piecewise_mesh([(0, 0), (4, 0), (0, 4), (1, 1)], [0, 0, 0, 3]), "multiway"),
        (bq.cardinality(5, 2), "cardinality"),
        (bq.sosk(6, 3, cyclic=True), "disaggregated_log"),
        (bq.sosk(9, 3), "biclique"),
    ],
    ids=repr,
)
def test_the_default(thing, method):
    assert bq.formulate(thing).method == method


@pytest.mark.parametrize(("n", "k"), [(4, 3), (6, 3), (8, 4), (7, 5)])
def test_sosk_on_variables_allows_just_the_windows(n, k):
    model = oracles.quiet_model()
    x = model.addVariables(n, lb=-2, ub=3)
    added = bq.add_to(model, bq.sosk(n, k), x)
    assert len(added.binaries) == (n - k).bit_length()
    assert "w_{1}" in bq.latex(added.formulation, form="indexed")
    for flags in product((0, 1), repeat=n):
        for v, flag in enumerate(flags):
            model.changeColBounds(v, *[flag * (3 if v % 2 else -2)] * 2)
        nonzero = {v for v, flag in enumerate(flags, 1) if flag}
        feasible = oracles.is_feasible(nonzero, oracles.windows(n, k))
        assert oracles.is_solved(model) == feasible
        if feasible:
            assert nonzero <= added.solution().nodes
            assert sum(added.solution().weights.values()) == pytest.approx(1)
