from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bicliques as bq
from bicliques import covers, disjunctions, testing
from bicliques.search import reductions
from bicliques.search.descend import searched
from tests import oracles


def plain(d):
    return bq.Disjunction(Random(0).sample(d.sets, d.count))


def tree(n, seed=0):
    rng = Random(seed)
    return bq.Disjunction((v, rng.randrange(v)) for v in range(1, n))


def annulus(n):
    return bq.Disjunction(
        [f"{ring}{(i + step) % n}" for ring in "io" for step in (0, 1)]
        for i in range(n)
    )


@pytest.fixture
def no_search(monkeypatch):
    """Only graphs of up to 40 nodes may be searched."""

    def small(graph, *rest):
        assert len(graph.nodes) <= 40
        return searched(graph, *rest)

    monkeypatch.setattr(reductions, "searched", small)
    monkeypatch.setattr(reductions, "SMALL_GRAPH", 40)
    monkeypatch.setattr(reductions, "_SMALL_PRODUCT", 40)


@given(testing.disjunctions(max_nodes=5), testing.disjunctions(max_nodes=4))
def test_a_product_takes_at_most_the_sum(a, b):
    both = disjunctions.product(a, b)
    for d in both, bq.Disjunction(both.sets):
        cover = bq.find_cover(d)
        assert oracles.cut_pairs(cover) == oracles.conflicts(d.sets)
        assert cover.depth <= bq.find_cover(a).depth + bq.find_cover(b).depth


@pytest.mark.parametrize("flatten", [False, True])
@pytest.mark.parametrize(
    "factors",
    [
        (bq.sos2(32, cyclic=True), bq.sos2(9)),
        (bq.sos1(3), bq.grid_triangulation(9, 9), bq.sosk(8, 3)),
        (tree(100), annulus(32)),
    ],
)
def test_reductions_nest_however_a_product_is_given(no_search, factors, flatten):
    most = sum(bq.find_cover(d).depth for d in factors)
    made = disjunctions.product(*factors, flatten=flatten)
    for g in (
        made,
        bq.Disjunction(made.sets),
        bq.graphs.product(*factors, flatten=flatten),
    ):
        assert bq.find_cover(g).depth <= most


def test_a_renamed_product_is_still_one(no_search):
    made = disjunctions.product(bq.sosk(40, 3), bq.sos2(17))
    assert bq.find_cover(disjunctions.relabel(made, str)).depth == 7 + 4


def test_tuple_labels_alone_make_no_product():
    cells = [s for s in bq.grid(4, 4).sets if s != bq.grid(4, 4).sets[4]]
    cover = bq.find_cover(bq.Disjunction(cells))
    assert oracles.cut_pairs(cover) == oracles.conflicts(cells)


@pytest.mark.parametrize("k", [2, 3, 6, 12])
def test_an_annulus_takes_the_depth_of_its_cycle(no_search, k):
    assert bq.find_cover(plain(annulus(2**k))).depth == k


@st.composite
def with_junction_tree(draw):
    sets, fresh = [{0, 1}], iter(range(2, 100))
    for _ in range(draw(st.integers(0, 14))):
        shared = draw(st.sets(st.sampled_from(sorted(draw(st.sampled_from(sets))))))
        sets.append(shared | {next(fresh) for _ in range(draw(st.integers(1, 3)))})
    return bq.Disjunction(draw(st.permutations(sets)))


@given(with_junction_tree())
def test_a_junction_tree_is_found_and_covered(d):
    assert oracles.cut_pairs(covers.junction_tree(d)) == oracles.conflicts(d.sets)


def test_a_cycle_has_no_junction_tree():
    with pytest.raises(bq.InvalidInput, match="no junction tree"):
        covers.junction_tree(bq.sos2(5, cyclic=True))


def test_trees_and_windows_of_any_lengths_need_no_search(no_search):
    rng = Random(0)
    windows = bq.Disjunction(range(v, v + rng.randint(2, 5)) for v in range(2000))
    for d in tree(2000), plain(windows), bq.Disjunction((0, v) for v in range(1, 2000)):
        assert bq.find_cover(d).depth <= 11 + 10
