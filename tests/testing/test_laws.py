import re
import sys

import numpy as np
import pytest
from hypothesis import Phase, given, settings

import bicliques as bq
from bicliques import covers, testing
from bicliques.algebra.lift import NodeMap
from bicliques.core.nodes import Nodes
from bicliques.testing import choices, laws
from tests import oracles


def drop_last_level(cover):
    return bq.Cover(cover.nodes, cover.bicliques[:-1])


@pytest.mark.parametrize("law", laws.ALL + laws.OTHERS, ids=lambda law: law.name)
def test_our_combinators_obey_their_laws(law):
    law.check()


def test_a_wrong_construction_gets_a_shrunk_counterexample():
    with pytest.raises(AssertionError) as caught:
        testing.check_construction(lambda d: drop_last_level(covers.stars(d)))
    assert caught.value.example == bq.sos1(2)
    assert caught.value.pair == (1, 2)


def test_a_construction_that_raises_or_returns_no_cover_fails():
    for construct in (covers.chromatic, lambda tri: None):
        with pytest.raises(testing.Counterexample):
            testing.check_construction(construct, testing.grid_triangulations())


def test_composed_covers_use_every_lemma_and_option_and_are_seldom_trivial():
    drawn = []

    @settings(max_examples=300)
    @given(testing.composed_covers())
    def collect(pair):
        drawn.append(pair[0])

    collect()
    programs = [bq.source(cover) + bq.explain(cover) for cover in drawn]
    words = [*bq.graphs.__all__, "pack", "prune", "flatten", "symbolic"]
    assert [x for x in words if not any(x in text for text in programs)] == []
    by_residue = re.compile(r"union.*\n\s+stick.*\n\s+stick")
    assert any(by_residue.search(text) for text in programs)
    assert sum(cover.depth == 0 for cover in drawn) < 30


def shifted(old):
    m = len(old) - 1
    return NodeMap(Nodes.upto(2 * m + 1), np.append(np.arange(m + 1), np.arange(m)))


def backwards(helper):
    def slip(*given):
        nodes, image = helper(*given)
        return NodeMap(nodes, image[..., ::-1])

    return slip


@pytest.mark.parametrize(
    ("lemma", "helper", "slip"),
    [
        ("reflect_double", "folding", lambda _: shifted),
        ("group_by_blocks", "blocking", backwards),
        ("lift", "lifting", backwards),
        ("product", "projections", backwards),
        ("restrict", "inclusion", backwards),
    ],
)
def test_a_slip_in_a_lemma_s_helper_fails_both_tests(lemma, helper, slip, monkeypatch):
    module = sys.modules[f"bicliques.algebra.{lemma}"]
    monkeypatch.setattr(module, helper, slip(getattr(module, helper)))
    with pytest.raises(testing.Counterexample):
        getattr(laws, lemma).check()

    @settings(max_examples=300, phases=[Phase.generate])
    @given(testing.composed_covers())
    def every_composed_cover_is_valid(pair):
        bq.verify(*pair)

    with pytest.raises((bq.InvalidCover, ExceptionGroup)):
        every_composed_cover_is_valid()


@pytest.mark.parametrize("name", bq.graphs.__all__)
def test_each_operation_on_graphs_is_its_definition(name):
    says = getattr(laws, name).statement
    for given_ in choices.spread(says.arguments, 20, 60, seed=1):
        if not says.refuses(*given_):
            graphs = [getattr(x, "graph", x) for x in given_]
            made, wanted = getattr(bq.graphs, name)(*graphs), says.on_graphs(*graphs)
            assert (made.nodes, oracles.edges(made)) == (
                wanted.nodes,
                oracles.edges(wanted),
            )


@given(testing.composed_covers(max_nodes=12))
def test_composed_covers_keep_to_their_size(pair):
    assert 1 <= len(pair[0].nodes) <= 12


@given(testing.disjunctions(pairwise=True), testing.disjunctions(pairwise=False))
def test_disjunctions_are_pairwise_or_not_as_asked(pairwise, other):
    assert all(len(s) == 2 for s in oracles.minimal_infeasible_sets(pairwise.sets))
    assert any(len(s) > 2 for s in oracles.minimal_infeasible_sets(other.sets))
