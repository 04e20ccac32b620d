"""How a check behaves among pytest, unittest and the user's own Hypothesis."""

import subprocess
import sys
import unittest

import hypothesis
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bicliques as bq
from bicliques import covers, testing

FEW = {"strategy": testing.sosks(max_nodes=5), "max_examples": 5}


def nothing(d):
    return bq.Cover(d.nodes)


@pytest.mark.parametrize("turn", [1, -1])
def test_long_thin_grids_are_tried_both_ways(turn):
    def construct(tri):
        m, n = tri.shape[::turn]
        return nothing(tri) if m >= n + 6 else covers.six_stencil(tri)

    with pytest.raises(testing.Counterexample) as caught:
        testing.check_construction(construct, testing.grid_triangulations())
    assert caught.value.example.shape[::turn] == (8, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"depth": lambda d: None}, "depth must give a number"),
        ({"depth": lambda d: 1 // 0}, "depth raises ZeroDivisionError"),
        ({"strategy": st.integers()}, "strategy draws, must be a Graph"),
    ],
)
def test_a_wrong_argument_is_named_and_not_blamed_on_the_construction(
    arguments, message
):
    with pytest.raises(bq.BicliquesError, match=message) as caught:
        testing.check_construction(covers.stars, **FEW | arguments)
    assert not isinstance(caught.value, testing.Counterexample)


def lines(d):
    return covers.sosk_bisection(len(d.nodes), d.family.widest)


def test_no_call_of_a_strategy_changes_another_s_cases():
    usual, _ = testing.sosks(), testing.sosks(max_nodes=80)
    with pytest.raises(testing.Counterexample):
        testing.check_construction(
            lambda d: nothing(d) if len(d.nodes) > 256 else lines(d),
            usual,
            max_examples=1,
        )


def test_a_construction_may_call_hypothesis():
    seen = []

    def construct(d):
        hypothesis.assume(d.count != 2)
        hypothesis.note("a note")
        hypothesis.event("an event")
        hypothesis.target(len(d.nodes))
        seen.append(d.count)
        return covers.stars(d)

    testing.check_construction(construct, **FEW)
    assert {1, 3} <= set(seen) and 2 not in seen


def test_a_skip_is_a_skip_and_a_failure_has_its_example():
    def skips(d):
        raise unittest.SkipTest

    with pytest.raises(unittest.SkipTest):
        testing.check_construction(skips, **FEW)
    with pytest.raises(testing.Counterexample) as caught:
        testing.check_construction(lambda d: pytest.fail("no"), **FEW)
    assert caught.value.example == bq.sos1(1)


def test_large_draws_are_made():
    def construct(g):
        return covers.stars(g) if len(g.nodes) <= 128 else nothing(g)

    with pytest.raises(testing.Counterexample):
        testing.check_construction(
            construct, testing.graphs(min_nodes=126, max_nodes=140)
        )


@settings(max_examples=2, suppress_health_check=[hypothesis.HealthCheck.too_slow])
@given(
    testing.grid_triangulations(min_size=100, max_size=100),
    testing.graphs(min_nodes=100, max_nodes=100),
)
def test_a_large_strategy_passes_the_health_checks(tri, graph):
    assert (tri.shape, len(graph.nodes)) == ((100, 100), 100)


@settings(max_examples=2, suppress_health_check=[hypothesis.HealthCheck.too_slow])
@given(st.integers(0, 9))
def test_a_check_runs_inside_the_user_s_own_test(seed):
    with pytest.raises(testing.Counterexample):
        testing.check_construction(nothing, **FEW, seed=seed)


def test_the_loaded_profile_says_how_many_are_drawn():
    def count(**options):
        seen = []
        lines = st.integers(1, 10**4).map(lambda k: bq.sosk(3, k))
        testing.check_construction(
            lambda d: seen.append(d) or covers.stars(d), lines, **options
        )
        return len(seen)

    assert (count(), count(max_examples=100)) == (settings().max_examples, 100)


def test_pytest_shows_the_message_the_cover_and_the_first_level_that_differs(tmp_path):
    (tmp_path / "test_own.py").write_text(
        "import bicliques as bq\n"
        "from bicliques import testing\n"
        "def test_check():\n"
        "    testing.check_construction(lambda d: bq.Cover(d.nodes))\n"
        "def test_equal():\n"
        "    other = bq.Cover([1, 2, 3], [([1], [3]), ([2], [3])])\n"
        "    assert bq.Cover([1, 2, 3], [([1], [3]), ([1], [2])]) == other\n"
    )
    command = [sys.executable, "-m", "pytest", "-q", "test_own.py"]
    shown = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "The cover was Cover([1, 2], [])" in shown
    assert "index 1 diff: Biclique({1}, {2}) != Biclique({2}, {3})" in shown
    assert "def search" not in shown and "def check_construction" not in shown
