"""A file that we write has the optimum of the model in memory, in every solver."""

import ast
import re
import warnings
from math import inf

import highspy
import numpy as np
import pytest
import sympy

import bicliques as bq
from bicliques.cli import main
from bicliques.models.files.text import read
from tests import oracles
from tests.writing import drawn, solvers
from tests.writing.drawn import Column, Model, Row
from tests.writing.solvers import NONE

pytestmark = pytest.mark.filterwarnings("error")
both_formats = pytest.mark.parametrize("suffix", [".lp", ".mps"])


def written(model, path):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "some solver would misread")
        bq.Reformulated(model).write(path)
    return path


def assert_all_find(best, path):
    for name, solve in solvers.USUAL.items():
        assert solvers.agree(found := solve(path), best), (name, path.name, found)


def column(name, lower=0, upper=inf, cost=1, is_integer=False, is_semi=False):
    return Column(name, lower, upper, is_integer, is_semi, cost)


def small(columns, rows=(), constant=0, hessian=None):
    return drawn.in_highspy(Model(columns, rows, False, constant, hessian))


@pytest.mark.parametrize("seed", range(150))
def test_a_random_model(tmp_path, seed):
    model = drawn.drawn(seed)
    best = drawn.optimum(model)
    for name in "out.lp", "out.mps":
        assert_all_find(best, written(drawn.in_highspy(model), tmp_path / name))


def test_the_random_models_have_every_name_and_mostly_an_optimum():
    models = list(map(drawn.drawn, range(150)))
    assert {x.name for model in models for x in model.columns} == set(drawn.NAMES)
    assert 5 < [drawn.optimum(model) for model in models].count(NONE) < 40


AT_LEAST_1 = Row("c", {0: 1, 1: 1}, 1, inf)
BY_HAND = {
    "no column": (small([], constant=5), 5),
    "no column, and a row that fails": (small([], [Row("c", {}, 1, 2)]), NONE),
    "no row": (small([column("x", 2)], constant=-1), 1),
    "0 or 5": (small([column("x", 5, 5, is_semi=True), column("y")], [AT_LEAST_1]), 1),
    "a semi-integer": (
        small([column("x", 2, 9, -1, True, True)], [Row("c", {0: 2}, -inf, 7)]),
        -3,
    ),
    "a wide semi-continuous column": (
        small([column("x", 2, 1e6, is_semi=True), column("y", cost=9)], [AT_LEAST_1]),
        2,
    ),
    "one with no end": (
        small([column("x", 3, inf, is_semi=True)], [Row("c", {0: 1}, 3000.5, inf)]),
        3000.5,
    ),
    "an idle column after an integer": (
        small([column("n", 0, 3.5, -1, True), column("w", 0.2, 0.8, 0)]),
        -3,
    ),
    "crossed bounds": (small([column("x", 0, -1)]), NONE),
    "a wide range": (small([column("x")], [Row("c", {0: 1}, 5, 1e17)]), 5),
    "a column that is only in a square": (
        small([column("n", 1), column("w", 0.5, 8, 0)], hessian=np.diag([0.0, 2])),
        1.25,
    ),
    "a square of the name that Gurobi gives a constant": (
        small([column("x", 1), column("Constant", 1, 1)], hessian=np.diag([2.0, 2])),
        4,
    ),
}


@both_formats
@pytest.mark.parametrize("name", BY_HAND)
def test_a_small_model(tmp_path, name, suffix):
    model, best = BY_HAND[name]
    assert_all_find(best, written(model, tmp_path / f"out{suffix}"))


@both_formats
def test_every_digit_and_the_order_are_kept(tmp_path, suffix):
    rng = np.random.default_rng(0)
    for pool in 5, 5000:  # a few numbers that repeat, and many that do not
        numbers = rng.uniform(-1, 1, pool) * 10.0 ** rng.integers(-5, 14, pool)
        table, costs = rng.choice(numbers, (30, 40)), rng.choice(numbers, 40)
        lower, upper = np.sort(rng.choice(numbers, (2, 40)), axis=0)
        limits, names = rng.choice(numbers, 30), [f"x{j}" for j in rng.permutation(40)]
        rows = [
            Row(f"c{i}", dict(enumerate(table[i])), limits[i], inf) for i in range(30)
        ]
        model = small(list(map(column, names, lower, upper, costs)), rows)
        path = written(model, tmp_path / f"out{suffix}")
        found, matrix = read(path), read(path).matrix
        assert (found.columns, found.rows) == (names, [row.name for row in rows])
        ours = matrix.rows.values, found.objective.costs, matrix.lower, matrix.upper
        for back, given in zip(ours, (table.ravel(), costs, lower, upper), strict=True):
            assert back.tolist() == given.tolist()
        assert matrix.least.tolist() == limits.tolist()
        assert max(map(len, path.read_text().splitlines())) < 256


@both_formats
def test_every_solver_has_the_names_that_the_comments_give(tmp_path, suffix):
    names = [x for x in dict.fromkeys(drawn.NAMES) if x]
    model = small([column(x, cost=j + 1) for j, x in enumerate(names)])
    text = written(model, path := tmp_path / f"out{suffix}").read_text("utf-8")
    notes = re.findall(r"^[\\*] (\S+) was (.*)", text, re.M)
    new = {ast.literal_eval(old): x for x, old in notes if len(old) < 200}
    (theirs := oracles.quiet_model()).readModel(str(path))
    found = theirs.getLp().col_names_
    assert (found, len(set(found))) == (read(path).columns, len(names))
    for old, now in zip(names, found, strict=True):
        assert now == new.get(old, old) or len(ascii(old)) >= 200
    assert {"x(1)", "a_b", "energy"} <= set(found) - set(new.values())


def test_the_report_and_a_warning_give_a_changed_name(tmp_path, capsys):
    (source := tmp_path / "in.lp").write_text(
        "max\n x[1] + name\nst\n c: x[1] <= 1\nend"
    )
    done = bq.reformulate(source)
    in_lp, in_mps = "an .lp file has x[1] as x(1)", "an .mps file has name as name_"
    assert str(done).splitlines()[1:] == [in_lp, in_mps]
    (out := tmp_path / "out.mps").write_text("old")
    with pytest.raises(UserWarning, match="name as name_"):
        done.write(out)
    assert out.read_text() == "old"
    with warnings.catch_warnings(action="default"):
        main(["reformulate", str(source), str(out)])
    assert capsys.readouterr().out.splitlines()[1:] == [in_mps]


def test_writing_leaves_the_model_as_it_was(tmp_path):
    model = small([column("x", 2, 9, is_semi=True)], constant=3)
    written(model, tmp_path / "out.lp")
    lp = model.getLp()
    assert (lp.col_lower_, lp.num_row_, lp.offset_) == ([2], 0, 3)
    assert lp.integrality_ == [highspy.HighsVarType.kSemiContinuous]


def test_a_second_objective_is_refused(tmp_path):
    model, second = small([column("x")]), highspy.HighsLinearObjective()
    second.coefficients, second.weight = [1], 1
    model.addLinearObjective(second)
    with pytest.raises(bq.InvalidInput, match="one objective"):
        written(model, tmp_path / "out.lp")


@both_formats
def test_a_formulation_with_names_of_the_user_s(tmp_path, suffix):
    name, gen = sympy.symbols("name gen")
    z = sympy.Symbol("e1", integer=True)
    rows = [sympy.Eq(name + gen, 1), name >= 0, gen >= 0, name <= z, gen <= 1 - z]
    f = bq.Formulation.from_sympy(rows, {1: name, 2: gen})
    with pytest.warns(UserWarning, match="would misread"):
        f.write(path := tmp_path / f"out{suffix}")
    assert_all_find(0, path)
    assert len(read(path).columns) == 3
