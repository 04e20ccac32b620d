from itertools import combinations

import pytest
from hypothesis import given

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
