"""A quadratic objective gets its true optimum, or is refused."""

import numpy as np
import pytest

import bicliques as bq
from bicliques.core import highs
from bicliques.models.files.text import read
from bicliques.models.solve import plain
from tests import oracles

SADDLE = "{} [ {} x * y ] / 2\nst\n x + y >= 1\nbounds\n x <= 3\n y <= 3\nend"


def with_hessian(width, rows, columns, values, sign=1):
    """Its optimum is 0, if it is convex. The entries are those on or above the
    diagonal, by rows."""
    model = oracles.quiet_model()
    highs.add_columns(model, np.zeros(width), np.ones(width))
    starts = np.searchsorted(rows, np.arange(width + 1))
    model.passHessian(width, len(values), 1, starts, columns, sign * values)
    (model.setMinimize if sign > 0 else model.setMaximize)()
    model.addRow(0, 9, 1, [0], [1])
    return model


@pytest.mark.parametrize("goal", [("min\n x +", 2), ("max\n - x +", -2)])
def test_a_saddle_is_written_and_never_called_optimal(tmp_path, goal):
    (path := tmp_path / "in.lp").write_text(SADDLE.format(*goal))
    with pytest.raises(bq.SolverError, match="not convex"):
        bq.solve(path)
    done = bq.reformulate(path)
    done.model.run()
    assert done.model.getModelStatus().name == "kIterationLimit"
    assert "not convex" in str(done)
    done.write(out := tmp_path / "out.lp")
    assert read(out).objective.squares == {(1, 0): goal[1] / 2}


def test_a_product_with_a_fixed_column_is_linear(tmp_path):
    text = SADDLE.format("min\n x +", 2).replace("y <= 3", "y = 0.5")
    (path := tmp_path / "in.lp").write_text(text)
    assert bq.solve(path).objective == pytest.approx(0.75)


@pytest.mark.parametrize("seed", range(20))
def test_it_goes_by_the_least_eigenvalue(seed):
    rng, n, sign = np.random.default_rng(seed), 3 + 2 * seed, (-1) ** seed
    axes, units = np.linalg.qr(rng.normal(size=(n, n)))[0], 10 ** rng.uniform(0, 3, n)
    values, at = rng.choice([0, 1e-3, 1, 9], n), np.triu_indices(n)

    def model(least):
        values[:2] = least, 1
        hessian = axes * values @ axes.T * np.outer(units, units)
        return with_hessian(n, *at, hessian[at], sign)

    assert bq.solve(model(0)).objective == pytest.approx(0)
    with pytest.raises(bq.SolverError, match="not convex"):
        bq.solve(model(-1e-6))


def test_one_bad_product_in_a_long_singular_chain():
    n = 20_000
    places = np.arange(2 * n - 1)
    values = np.where(places % 2, -1.0, 2.0)
    values[[0, -1]] = 1
    entries = places // 2, (places + 1) // 2, values
    assert bq.solve(with_hessian(n, *entries)).objective == pytest.approx(0)
    values[n + 1] = -1.05
    with pytest.raises(bq.SolverError, match="not convex"):
        bq.solve(with_hessian(n, *entries))


@pytest.mark.parametrize("large", [0, 2000])
@pytest.mark.parametrize(
    ("goal", "best"),
    [
        ("- 0.001 y + [ x ^ 2 ] / 2", -1e5),
        ("- y + [ x ^ 2 - 2 x * y + y ^ 2 ] / 2", -1e8),
        ("- 2e5 x + [ 2 x ^ 2 + 2 y ^ 2 ] / 2", -1e10),
    ],
)
def test_large_values_are_not_pulled_towards_0(
    tmp_path, monkeypatch, goal, best, large
):
    monkeypatch.setattr(plain, "_LARGE", large)
    text = f"min\n {goal}\nst\n x + y >= 0\nbounds\n y <= 1e8\nend"
    (path := tmp_path / "in.lp").write_text(text)
    found = bq.solve(path)
    each = [found.objective, found.bound, found.model.getObjectiveValue()]
    assert (found.status, each) == ("optimal", [pytest.approx(best)] * 3)
    assert highs.option(found.model, "user_objective_scale") == 0
