"""Numbers that HiGHS would drop or overlook give the right optimum, or a refusal."""

from itertools import product
from random import Random

import pytest

import bicliques as bq
from tests.models.reformulate.problems import solved, solved_file

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def file(tmp_path):
    def written(goal, rows, rest=""):
        (path := tmp_path / "in.lp").write_text(f"{goal}\nst\n {rows}\n{rest}\nend")
        return path

    return written


@pytest.mark.parametrize(
    ("rows", "rest", "best"),
    [
        ("1e-10 x <= 0.001", "bounds\n x <= 1e9", 1e7),
        ("1e-10 x <= 0.001", "", 1e7),
        ("1e-10 x <= 0.001", "sos\n S1:: x:1 y:2\nbounds\n y <= 1", 1e7),
        ("-1e-30 x >= -2e-30", "", 2),
        ("1e-10 x + y <= 0.001", "bounds\n x <= 1e9", 1e7),
        ("1e-10 x + y <= 0.001\n x + y <= 1e9", "", 1e7),
        ("1e-8 x + 1e-8 y = 1e-8\n x - y = 0.5", "", 0.75),
        ("1e-7 x <= 3.5e-7", "bounds\n x <= 9\ngeneral\n x", 3),
        ("1e-8 x >= 3e-8", "bounds\n x <= 1", None),
        # Rounding noise, by the bounds, by the rows, and with no bound at all.
        ("x + 1e-17 y <= 2", "bounds\n y <= 1e9\ngeneral\n y", 2),
        ("x + 1e-11 y <= 2\n x + y <= 50", "general\n y", 2),
        ("x + 1e-17 y <= 2\n y - 2e-16 x >= 1", "general\n y", 2),
        ("1e-17 x <= 5", "bounds\n x <= 2", 2),
        # A large bound on a binary is no small number.
        ("x - 1e10 y <= 0\n x <= 7", "binary\n y", 7),
    ],
)
def test_a_row_keeps_its_meaning(file, tmp_path, rows, rest, best):
    path = file("max\n x + 0 y", rows, rest)
    bq.reformulate(path).write(out := tmp_path / "out.mps")
    assert [bq.solve(path).objective, solved_file(out)] == [pytest.approx(best)] * 2


def test_the_digits_stay_and_the_report_says_so(file):
    done = bq.reformulate(file("max\n x", "3e-10 x <= 7e-10\n 0.001 x <= 5"))
    assert list(done.model.getLp().row_upper_) == [7e-10 * 2**32, 5]
    assert "very small numbers" in str(done)


@pytest.mark.parametrize("seed", range(20))
def test_a_knapsack_in_any_units(file, seed):
    rng = Random(seed)
    worths, weights = ([rng.randint(1, 20) for _ in range(6)] for _ in "ab")
    best = max(
        sum(w * x for w, x in zip(worths, chosen, strict=True))
        for chosen in product([0, 1], repeat=6)
        if sum(w * x for w, x in zip(weights, chosen, strict=True)) <= 30.5
    )
    a, b = (rng.randint(0, 16) for _ in "ab")
    goal, row = (
        " + ".join(f"{c}e-{e} x{j}" for j, c in enumerate(numbers))
        for numbers, e in ((worths, a), (weights, b))
    )
    path = file(f"max\n {goal}", f"{row} <= 30.5e-{b}", "binary\n x0 x1 x2 x3 x4 x5")
    assert bq.solve(path).objective * 10**a == pytest.approx(best)


@pytest.mark.parametrize(
    ("row", "rest"),
    [
        ("y + 1e-16 x <= 1", "bounds\n x <= 1e18"),
        ("y + 1e-10 x <= 0.001", "bounds\n x <= 1e9\ngeneral\n z"),
        ("1e5 y + 1e-5 x <= 100", "bounds\n x <= 1e9\ngeneral\n z"),
        ("y + 1e-10 x <= 0.001", "sos\n S1:: y:1 z:2"),
    ],
)
def test_what_no_scale_saves_is_refused(file, row, rest):
    with pytest.raises(bq.InvalidInput, match=r"of x, in the row cap, .* larger units"):
        bq.reformulate(file("max\n x + 0 z", f"cap: {row}", rest))


def test_many_tiny_terms_matter_together(file):
    terms = " + ".join(f"1e-9 x{j}" for j in range(50))
    bounds = "\n".join(f" x{j} = 500" for j in range(50))
    path = file("min\n 1e6 y", f"{terms} - y <= 0", f"bounds\n{bounds}")
    assert bq.solve(path).objective == pytest.approx(25)


@pytest.mark.parametrize("rest", ["", "general\n y"])
@pytest.mark.parametrize(("cost", "best"), [(1e-8, -10), (1e-10, -0.1), (1e-17, 0)])
def test_a_tiny_cost_on_a_wide_column(file, rest, cost, best):
    rows = "x - y + z <= 1e9\n x + 2 y - z >= -4\n x + y + 3 z <= 2e9"
    path = file(f"min\n - {cost} x + y", rows, rest)
    found = bq.solve(path)
    each = [found.objective, found.bound, solved(bq.reformulate(path).model)]
    assert each == [pytest.approx(best, 1e-4, 1e-6)] * 3


def test_a_square_is_kept_or_refused(file):
    def with_square(c, most):
        goal = f"min\n - 0.001 x + [ {c} x ^ 2 ] / 2"
        return file(goal, "x >= 0", f"bounds\n x <= {most}")

    assert bq.solve(with_square(1e-8, 1e8)).objective == pytest.approx(-50)
    assert bq.solve(with_square(1e-17, 10)).objective == pytest.approx(-0.01)
    for call in bq.solve, bq.reformulate:
        with pytest.raises(bq.InvalidInput, match=r"x \* x, in the objective"):
            call(with_square(1e-9, 1e8))
