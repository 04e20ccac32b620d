import pytest
from hypothesis import find, given, settings

import bicliques as bq
from bicliques import covers, testing
from bicliques.testing import laws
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


@pytest.mark.parametrize("name", bq.graphs.__all__)
def test_composed_covers_use_every_combinator(name):
    options = settings(max_examples=500, phases=["generate"])
    cover, _ = find(
        testing.composed_covers(), lambda p: name in bq.explain(p[0]), settings=options
    )
    assert name in bq.explain(cover)


@given(testing.composed_covers(max_nodes=12))
def test_composed_covers_keep_to_their_size(pair):
    assert 1 <= len(pair[0].nodes) <= 12


@given(testing.disjunctions(pairwise=True), testing.disjunctions(pairwise=False))
def test_disjunctions_are_pairwise_or_not_as_asked(pairwise, other):
    assert all(len(s) == 2 for s in oracles.minimal_infeasible_sets(pairwise.sets))
    assert any(len(s) > 2 for s in oracles.minimal_infeasible_sets(other.sets))
