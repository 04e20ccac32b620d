from fractions import Fraction
from itertools import combinations

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import bicliques as bq
from bicliques import covers, testing
from tests import oracles

TRIANGLE = bq.Disjunction([{1, 2}, {2, 3}, {1, 3}, {3, 4}])


@st.composite
def chains(draw):
    """Pieces that overlap their neighbours in 0, 1 or 2 nodes, labelled at random."""
    labels, sets, shared = draw(st.permutations(range(1, 7))), [], []
    while labels:
        own, ahead = draw(st.integers(not shared, 2)), draw(st.integers(0, 2))
        sets.append(shared + labels[: own + ahead])
        shared, labels = labels[own : own + ahead], labels[own + ahead :]
    return bq.Disjunction(draw(st.permutations(sets)))


def check_every_method(d):
    feasible = {s for s in oracles.subsets(d.nodes) if oracles.is_feasible(s, d.sets)}
    for method in ["auto", *bq.methods(d)]:
        f = bq.formulate(d, method)
        assert oracles.supports(f) == feasible, method
        if f.ideal and f.size.binary <= 16:
            assert bq.is_ideal(f), method


@given(testing.disjunctions(max_nodes=5))
def test_every_method_admits_exactly_the_feasible_sets(d):
    check_every_method(d)


@given(chains())
def test_so_do_the_methods_for_ordered_pieces(d):
    assert {"incremental", "zigzag"} <= set(bq.methods(d))
    check_every_method(d)


@pytest.mark.parametrize(
    "d",
    [
        bq.sos1(4),
        bq.sos2(8),
        bq.sosk(6, 3),
        bq.cardinality(5, 2),
        bq.Disjunction(combinations(range(4), 3)),
        bq.grid(2, 4),
        bq.grid_triangulation(2, 4, "k1"),
        bq.grid_triangulation(3, 3, [[1, 0], [1, 1]]),
    ],
    ids=repr,
)
def test_named_disjunctions(d):
    check_every_method(d)


@given(testing.covers(max_nodes=6))
def test_biclique_formulations_are_ideal(cover):
    assert bq.is_ideal(bq.formulate(cover))


@given(testing.disjunctions(max_nodes=5))
def test_a_scheme_is_a_formulation(d):
    assert oracles.supports(bq.formulate(bq.Scheme.basic(d))) == {
        s for s in oracles.subsets(d.nodes) if oracles.is_feasible(s, d.sets)
    }


def test_the_paper_s_formulation_as_text():
    f = bq.formulate(covers.gray_code(5))
    assert list(map(str, f.to_sympy({"lambda": "w"})[:6])) == [
        "Eq(w[1] + w[2] + w[3] + w[4] + w[5], 1)",
        "w[1] + w[5] <= z[1]",
        "w[3] <= 1 - z[1]",
        "w[1] + w[2] <= z[2]",
        "w[4] + w[5] <= 1 - z[2]",
        "w[1] >= 0",
    ]
    assert f.size == bq.Size(2, 0, 5, 4, 1, 16)


def test_relations_can_be_substituted_into():
    f = bq.formulate(bq.sos2(3))
    w, z = f.symbols["lambda"], f.symbols["z"]
    for weights, expected in (((1, 1, 0), True), ((1, 0, 1), False)):
        point = {w[v]: sympy.Rational(x, 2) for v, x in enumerate(weights, 1)}
        assert all(r.subs({**point, z[1]: 1}) for r in f.to_sympy()) == expected


@pytest.mark.parametrize("method", ["biclique", "incremental", "multiple_choice"])
def test_exact_numbers_stay_exact(method):
    f = bq.piecewise([0, Fraction(1, 3), 10**20 + 1], [0.1, 0.3, 2])
    x, y = bq.formulate(f, method).to_sympy()[:2]
    assert sympy.Rational(1, 3) in x.atoms()
    assert not x.atoms(sympy.Float)
    assert {abs(float(c)) for c in y.atoms(sympy.Float)} <= {0.1, 0.2, 0.3, 1.7}


def test_labels_that_print_alike_stay_distinct():
    d = bq.Disjunction([[1, "1"], ["1", (1,)], [(1, 2), "1, 2", ((1, 2),)]])
    assert len(bq.formulate(d).to_sympy()[0].lhs.args) == 6


def test_biclique_refuses_what_is_not_pairwise():
    for options in ({}, {"cover": bq.find_cover(TRIANGLE)}):
        with pytest.raises(bq.NotPairwise, match=r"\{1, 2, 3\}.*'multiway'") as caught:
            bq.formulate(TRIANGLE, "biclique", **options)
        assert caught.value.witness == {1, 2, 3}


def test_multiway_has_branches_only_for_the_large_sets():
    f = bq.formulate(TRIANGLE, cover=bq.find_cover(TRIANGLE))
    assert (f.method, f.size.binary) == ("multiway", 1 + 3)


def test_cardinality_lists_no_alternative():
    assert bq.formulate(bq.cardinality(100, 10)).size.binary == 100


def test_a_user_s_cover_is_verified_and_used_in_any_node_order():
    stars = bq.restrict(covers.stars(bq.sos2(6)), [6, 1, 5, 2, 4, 3])
    f = bq.formulate(bq.sos2(6), cover=stars)
    assert f.size.binary == 4
    assert oracles.supports(f) == oracles.supports(bq.formulate(bq.sos2(6)))
    with pytest.raises(bq.InvalidCover):
        bq.formulate(bq.sosk(6, 3), cover=stars)


@pytest.mark.parametrize(
    ("thing", "options", "message"),
    [
        (bq.sos2(4), {"method": "log"}, "'disaggregated_log'"),
        (bq.sosk(6, 3), {"method": "incremental"}, "that apply are 'biclique'"),
        (covers.gray_code(4), {"method": "zigzag"}, "that apply are 'biclique'"),
        (bq.sos2(4), {"sense": ">="}, "PolytopeUnion"),
        (bq.sos2(4), {"sense": "<"}, "'<='"),
        (bq.sos2(4), {"method": "zigzag", "cover": covers.gray_code(4)}, "'biclique'"),
        (bq.sos2(4), {"method": "zigzag", "codes": [0, 1, 2]}, "'disaggregated_log'"),
        (bq.sos2(4), {"codes": [0, 1, 1]}, "repeats"),
        ([{1, 2}], {}, "Disjunction"),
    ],
)
def test_an_option_that_does_not_apply_is_an_error(thing, options, message):
    with pytest.raises(bq.BicliquesError, match=message):
        bq.formulate(thing, **options)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_written_file_is_the_same_model(suffix, tmp_path):
    f = bq.formulate(bq.piecewise([0, 1, 2, 3, 4], [-5, -1, -4, -2, -3]), "zigzag")
    f.write(path := tmp_path / f"model{suffix}")
    model = oracles.quiet_model()
    model.readModel(str(path))
    x, y = (model.getColByName(name)[1] for name in "xy")
    model.changeColBounds(x, 1.5, 1.5)
    model.changeColCost(y, -1)
    assert oracles.is_solved(model)
    assert model.getObjectiveValue() == pytest.approx(2.5)
    assert list(tmp_path.iterdir()) == [path]


def test_plain_rows_that_a_solver_would_get_wrong_are_not_written(tmp_path):
    path = tmp_path / "model.lp"
    for f in bq.tiers([0, 1e6], [5], fixed=5700), bq.piecewise([0, 1, 1e8], [0, 9, 9]):
        with pytest.raises(bq.InvalidInput, match="add_to"):
            bq.formulate(f).write(path)
    assert not path.exists()
    for f in bq.tiers([0, 1e4], [5], fixed=57), bq.tiers([0, 8e3, 1e6], [1, 0.5]):
        bq.formulate(f).write(path)
    assert path.exists()


def test_writing_needs_a_known_suffix_and_a_folder(tmp_path):
    f = bq.formulate(bq.sos2(3))
    with pytest.raises(bq.InvalidInput, match=r"\.lp or \.mps"):
        f.write(tmp_path / "model.txt")
    with pytest.raises(bq.FileError, match="cannot write"):
        f.write(tmp_path / "nowhere" / "model.lp")


def test_a_function_of_one_variable_gets_a_ceiling_on_its_argument():
    f = bq.formulate(bq.piecewise([7, 3, 3, -2], [0, 1, 5, 2]), "multiple_choice")
    assert str(f.to_sympy()[2]) == "x <= 3*z[1] + 7*z[2]"
    assert bq.is_ideal(f)
    model = oracles.quiet_model()
    bq.add_to(model, f, *model.addVariables(2))
    assert model.getNumRow() == f.size.inequalities + f.size.equalities
    assert model.getNumNz() == f.size.nonzeros
