from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bicliques as bq
from bicliques import covers, testing
from tests import oracles

SOS2_9 = [
    ({1, 5, 9}, {3, 7}),
    ({1, 2, 8, 9}, {4, 5, 6}),
    ({1, 2, 3, 4}, {6, 7, 8, 9}),
]


def pairs_where(nodes, conflict):
    return {frozenset(p) for p in combinations(nodes, 2) if conflict(*p)}


def test_reflecting_twice_gives_the_paper_s_sos2_cover():
    cover = bq.reflect_double(bq.reflect_double(bq.Cover([1, 2, 3], [({1}, {3})])))
    assert cover == bq.Cover(range(1, 10), SOS2_9) == covers.gray_code(9)


@given(testing.composed_covers())
def test_every_composed_cover_is_valid(pair):
    cover, graph = pair
    assert bq.verify(cover, graph) is cover
    assert oracles.cut_pairs(cover) == oracles.edges(graph)


@given(testing.covers(max_nodes=4), testing.covers(max_nodes=4))
def test_product(a, b):
    cuts, made = [oracles.cut_pairs(a), oracles.cut_pairs(b)], bq.product(a, b)
    assert oracles.cut_pairs(made) == pairs_where(
        made.nodes, lambda u, v: any({u[i], v[i]} in cuts[i] for i in (0, 1))
    )


@given(testing.covers(), testing.covers())
def test_union(a, b):
    assert oracles.cut_pairs(a | b) == oracles.cut_pairs(a) | oracles.cut_pairs(b)
    assert a | b == bq.union(a, b)


@given(testing.covers())
def test_reflect_double(cover):
    middle, cut = len(cover.nodes), oracles.cut_pairs(cover)
    assert oracles.cut_pairs(bq.reflect_double(cover)) == pairs_where(
        range(1, 2 * middle),
        lambda u, v: u < middle < v or {min(w, 2 * middle - w) for w in (u, v)} in cut,
    )


@given(testing.covers())
def test_group_by_blocks(cover):
    n, cut = 3 * len(cover.nodes) - 1, oracles.cut_pairs(cover)
    assert oracles.cut_pairs(bq.group_by_blocks(cover, 3, n)) == pairs_where(
        range(1, n + 1), lambda u, v: {(u + 2) // 3, (v + 2) // 3} in cut
    )


@given(testing.covers())
def test_relabel_and_restrict(cover):
    cut, odd = oracles.cut_pairs(cover), cover.nodes[::2]
    renamed = {frozenset(map(str, pair)) for pair in cut}
    assert oracles.cut_pairs(bq.relabel(cover, str)) == renamed
    assert oracles.cut_pairs(bq.restrict(cover, odd)) == {p for p in cut if p <= {*odd}}


def test_stick_refuses_bicliques_that_do_not_fit():
    with pytest.raises(bq.InvalidCover) as caught:
        bq.stick([({1}, {3}), ({4}, {6})], within=bq.sos2(6))
    assert set(caught.value.pair) == {3, 4}


def test_relabel_refuses_to_merge_nodes():
    with pytest.raises(bq.InvalidInput, match="twice"):
        bq.relabel(covers.gray_code(4), lambda v: v // 2)


def test_explain_is_no_part_of_equality():
    built, typed = covers.gray_code(9), bq.Cover(range(1, 10), SOS2_9)
    assert hash(built) == hash(typed)
    assert bq.explain(built).count("reflect_double") == 3
    assert "reflect_double" not in bq.explain(typed)


@given(testing.covers(), st.data())
def test_lift(cover, data):
    keys = data.draw(st.lists(st.sampled_from([*cover.nodes, None]), max_size=8))
    cut, nodes = oracles.cut_pairs(cover), range(len(keys))
    assert oracles.cut_pairs(bq.lift(cover, nodes, keys.__getitem__)) == pairs_where(
        nodes, lambda u, v: {keys[u], keys[v]} in cut
    )


def test_lift_names_a_key_that_is_no_node():
    with pytest.raises(bq.InvalidInput, match="key of 'abcd' is 4"):
        bq.lift(covers.gray_code(3), ["a", "abcd"], len)


def test_a_flat_product_splices_tuples():
    a, b, c = map(covers.gray_code, (3, 4, 5))
    assert bq.product(bq.product(a, b), c, flatten=True) == bq.product(a, b, c)


@given(testing.covers(max_depth=8))
def test_prune(cover):
    assert oracles.cut_pairs(bq.prune(cover)) == oracles.cut_pairs(cover)
    assert not oracles.has_redundant_level(bq.prune(cover))


@given(testing.covers(max_nodes=5), testing.graphs(min_nodes=5))
def test_uncovered(cover, graph):
    left = bq.uncovered(cover, graph)
    assert oracles.edges(left) == oracles.edges(graph) - oracles.cut_pairs(cover)
    assert len(left.edges) == len(oracles.edges(left))


@given(testing.graphs(max_nodes=6), st.data())
def test_the_sticking_lemma(graph, data):
    sides = st.sets(st.sampled_from(graph.nodes), max_size=2)
    drawn = data.draw(st.lists(st.tuples(sides, sides), max_size=3))
    a, b = (set().union(*(x[i] for x in drawn if all(x))) for i in (0, 1))
    crossing = {frozenset((u, v)) for u in a for v in b}
    if crossing <= oracles.edges(graph):
        assert oracles.cut_pairs(bq.stick(drawn, graph)) == crossing
    else:
        with pytest.raises(bq.InvalidCover):
            bq.stick(drawn, graph)


@given(testing.disjunctions(max_nodes=3), testing.disjunctions(max_nodes=4))
def test_operations_on_disjunctions(a, b):
    feasible, b = oracles.is_feasible, bq.disjunctions.relabel(b, lambda v: v + 1)
    both, pairs = bq.disjunctions.intersection(a, b), bq.disjunctions.product(a, a)
    for s in oracles.subsets(both.nodes):
        each = (feasible(s & set(d.nodes), d.sets) for d in (a, b))
        assert feasible(s, both.sets) == all(each)
    for s in oracles.subsets(pairs.nodes):
        each = (feasible(entries, a.sets) for entries in zip(*s, strict=True))
        assert feasible(s, pairs.sets) == all(each)
    assert pairs.is_pairwise == bq.Disjunction(pairs.sets).is_pairwise


def test_a_cover_that_is_no_model_is_refused_alone():
    d, plain = bq.cardinality(4, 2), bq.Cover(range(1, 5))
    found = [bq.find_cover(d), bq.verify(plain, d), covers.stars(d)]
    found += [bq.minimum_cover(d).cover, bq.cover_of_depth(d, 1)]
    with pytest.raises(bq.NotPairwise, match=r"set \{\(1, 1\), \(2, 1\), \(3, 1\)\}"):
        bq.formulate(bq.product(found[0], covers.gray_code(3)))
    for cover in (*found, plain | found[0]):
        with pytest.raises(bq.NotPairwise, match=r"infeasible set \{1, 2, 3\}"):
            bq.formulate(cover)
    model = oracles.quiet_model()
    x = [model.addVariable(ub=1) for _ in d.nodes]
    with pytest.raises(bq.NotPairwise, match=r"despite\(None\)") as caught:
        bq.add_to(model, found[0], x)
    assert caught.value.witness == {1, 2, 3}
    assert (model.numVariables, model.numConstrs) == (4, 0)
    with pytest.raises(bq.NotPairwise):
        bq.compare(found[0])
    assert bq.formulate(found[0].despite(None)) == bq.formulate(plain)
    assert bq.formulate(plain) == bq.formulate(bq.verify(found[0], bq.sosk(4, 4)))
    assert bq.formulate(d, cover=found[0]).method == "multiway"


def test_a_region_stands_for_its_disjunction():
    f = bq.piecewise_grid(range(3), range(3), max)
    cover = bq.verify(bq.find_cover(f), f)
    assert cover.depth == bq.lower_bound(f) == bq.minimum_cover(f).cover.depth == 3
    assert covers.chromatic(f) == cover and not bq.uncovered(cover, f).edges


def test_only_a_range_prints_as_one():
    odd = {1, 2, 3, 4, 5, 6, 7, 8, 20, 21, 22, 23, 40}
    assert "{1, 2, 3, 4, 5, 6, and 7 more}" in repr(bq.Biclique(odd, [0]))
    assert "{1, 2, 3, 4, 5, 6, ..., 40}" in repr(bq.Biclique(range(1, 41), [0]))
