"""`find_cover` for every size."""

import pytest
from hypothesis import strategies as st
from sympy import Eq, Mod, Symbol

import bicliques as bq
from bicliques import testing
from bicliques.covers import symbolic
from tests.stated import LINE, D, M, N, i, k, kiln, ring, v, w, windows

FOUND = {
    "SOS3": (windows(3), {N: 34}, 4 + 2),
    "SOS4": (windows(4), {N: 51}, 4 + 4),
    "kiln": (kiln(), {N: 16}, 4 + 1),
    "Union Jack": (bq.grid_triangulation(M, N), {M: 9, N: 9}, 6 + 1),
    "any diagonals": (
        bq.grid_triangulation(M, N, D),
        {M: 9, N: 9, D: lambda x, y: x * y % 3 % 2},
        6 + 6,
    ),
    "from 0": (
        bq.SymbolicDisjunction(
            [(w, 0, N)], [(i, -1, N)], (w > 3 * i) & (w <= 3 * i + 4)
        ),
        {N: 46},
        5,
    ),
    "parity": (bq.SymbolicGraph(LINE, lambda a, b: Eq(Mod(a - b, 2), 1)), {N: 30}, 1),
}


@pytest.mark.parametrize("name", FOUND)
def test_it_finds_a_proved_cover(name):
    constraint, sizes, most = FOUND[name]
    found = bq.find_cover(constraint)
    assert found.is_proved
    assert bq.verify(found.subs(sizes), constraint.subs(sizes)).depth <= most


def test_it_is_the_same_each_time_and_keeps_a_start(capsys):
    assert bq.find_cover(kiln(), progress=True) == bq.find_cover(kiln())
    assert "blocks of 3" in capsys.readouterr().err
    start = bq.group_by_blocks(symbolic.binary_code(N), 3)
    made = bq.find_cover(kiln(), start=start).subs({N: 8})
    assert made.bicliques[:-1] == start.subs({N: 8}).bicliques
    with pytest.raises(bq.InvalidCover, match="in start"):
        bq.find_cover(kiln(), start=symbolic.binary_code(3 * N))


def test_it_says_why_it_found_none():
    with pytest.raises(bq.NotPairwise):
        bq.find_cover(ring())
    with pytest.raises(bq.Undecided, match="it tried"):
        bq.find_cover(bq.sos2(N + 3, cyclic=True))
    with pytest.raises(bq.Undecided, match="one or two axes"):
        bq.find_cover(bq.grid(M, N, k))
    with pytest.raises(bq.Undecided, match="within"):
        bq.find_cover(windows(3), time_limit=1e-9)
    with pytest.raises(bq.InvalidInput, match="time_limit"):
        bq.find_cover(bq.sos2(5), time_limit=3)


def test_a_symbolic_cover_is_tested_at_small_sizes_and_then_at_random():
    testing.check_construction(symbolic.sosk_halves(N, 3), windows(3), max_examples=5)
    with pytest.raises(testing.Counterexample) as caught:
        testing.check_construction(symbolic.gray_code(N), windows(3))
    assert (caught.value.sizes, caught.value.pair) == ({N: 3}, (1, 3))
    j = Symbol("j", integer=True)
    late = bq.SymbolicCover(LINE, [(j, 1, 15)], Eq(v, j), v > j)
    with pytest.raises(testing.Counterexample) as caught:
        testing.check_construction(late, bq.sos1(N))
    assert caught.value.sizes[N] > 16


def test_a_function_of_parameters_is_tested_against_its_target():
    sizes = st.tuples(st.integers(1, 20), st.integers(1, 4))
    testing.check_construction(
        bq.covers.sosk_halves,
        sizes,
        target=bq.sosk,
        depth=lambda n, k: n,
        max_examples=20,
    )
    with pytest.raises(testing.Counterexample) as caught:
        testing.check_construction(
            lambda n, k: bq.covers.gray_code(n), sizes, target=bq.sosk
        )
    assert caught.value.example == (2, 1)
