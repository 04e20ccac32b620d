"""What a cover remembers stays true, through copies, files and proofs."""

import copy
import json
import pickle

import numpy as np
import pytest
from attrs import evolve

import bicliques as bq
from bicliques.symbolic.lemma import LEMMAS
from bicliques.testing import laws

LOOSE = bq.find_cover(bq.cardinality(3, 2))
THREE = bq.Cover([1, 2, 3], [({1}, {3})])


def said(cover):
    return " ".join(str(bq.proof(cover)).split())


def test_every_lemma_has_a_law():
    assert set(LEMMAS) <= {law.name for law in (*laws.ALL, *laws.OTHERS)}


def test_a_derivation_of_any_depth_is_copied():
    cover = THREE
    for _ in range(2000):
        cover = bq.relabel(cover, lambda v: v + 1)
    for again in pickle.loads(pickle.dumps(cover)), copy.deepcopy(cover):
        assert (again, bq.source(again)) == (cover, bq.source(cover))


def test_a_mark_that_is_taken_off_stays_off(tmp_path):
    cover = bq.find_cover(bq.cardinality(4, 2)).despite(None)
    bq.save(cover, tmp_path / "a.json")
    exec(bq.source(cover), names := {})
    for again in bq.load(tmp_path / "a.json"), names["cover"]:
        assert again.derivation.allowed is None


@pytest.mark.filterwarnings("ignore")
def test_ranges_as_labels_are_saved(tmp_path):
    a, b = range(0, 9, 3), range(0, 9, 2)
    cover = bq.relabel(bq.Cover([a, b], [([a], [b])]), {a: "a", b: "b"})
    bq.save(cover, tmp_path / "a.json")
    assert bq.load(tmp_path / "a.json") == cover


TWO = {"call": "Cover", "with": [[1, 2], [[[1], [2]]]]}


def step(call, *arguments, **more):
    return {"call": call, "with": list(arguments), **more}


@pytest.mark.parametrize(
    "steps",
    [
        [
            TWO,
            *(step("union", {"step": i}, {"step": i}) for i in range(30)),
            step("reflect_double", {"step": 30}),
        ],
        [step("covers.gray_code", 19_000_000)],
        [
            step("sos1", 1500),
            step("covers.stars", {"step": 0}),
            step("prune", {"step": 1}),
        ],
        [TWO, step("group_by_blocks", {"step": 0}, keywords={"k": 10**30})],
        [TWO | {"title": 5}],
        [TWO, step("named", {"step": 0}, 5)],
    ],
)
def test_a_false_derivation_is_refused(tmp_path, steps):
    head = {"format": "bicliques", "version": 2, "kind": "cover", "nodes": [1, 2]}
    content = head | {"levels": [[[0], [1]]], "derivation": steps}
    (tmp_path / "a.json").write_text(json.dumps(content))
    with pytest.raises(bq.InvalidFile):
        bq.load(tmp_path / "a.json")


def test_the_mark_follows_the_nodes():
    assert "infeasible" not in said(bq.restrict(LOOSE, [1, 2])).rpartition("So ")[2]
    assert "{'a', 'b', 'c'}" in said(
        bq.relabel(LOOSE, dict(zip([1, 2, 3], "abc", strict=True)))
    )
    assert "{(1, 1), (2, 1), (3, 1)}" in said(LOOSE * THREE)
    assert "infeasible" not in said(LOOSE | THREE).rpartition("So ")[2]
    with pytest.raises(bq.InvalidInput, match="99"):
        THREE.despite({1, 3, 99})


def test_a_proof_says_only_what_is_so():
    assert "sos2(3)" in said(bq.verify(THREE, bq.sos2(3)).named("x"))
    assert "renumber" in said(bq.reflect_double(bq.Cover([3, 1, 2], [({3}, {1})])))
    assert "Lemma 7" not in said(bq.group_by_blocks(THREE, 2))


def test_a_shared_step_is_explained_once():
    cover = THREE
    for _ in range(24):
        cover = (cover | cover).named("x")
    assert len(bq.explain(cover).splitlines()) < 100


def test_a_tree_with_one_busy_node():
    legs = range(1, 200)
    d = bq.Disjunction([(0, i) for i in legs] + [(i, -i) for i in legs])
    assert bq.verify(bq.covers.junction_tree(d), d).depth <= 10


@pytest.mark.parametrize("method", bq.methods(bq.sos2(6)))
def test_the_indexed_form_does_not_depend_on_the_order_of_rows(method):
    f = bq.formulate(bq.sos2(6), method)
    template, system = f.template, f.template.system
    order = np.arange(len(system.rows))[::-1]
    rows = {"rows": system.rows.take(order), "senses": system.senses[order]}
    turned = evolve(system, **rows, rhs=system.rhs[order])
    other = evolve(template, system=turned, purposes=template.purposes[order])
    assert bq.latex(evolve(f, template=other), form="indexed") == bq.latex(
        f, form="indexed"
    )


def test_a_node_called_none_may_have_a_twin(tmp_path):
    cover = bq.find_cover(
        bq.Disjunction([[None, "twin", 1], [1, 2], [2, 3]], [None, "twin", 1, 2, 3])
    )
    exec(bq.source(cover), names := {})
    assert names["cover"] == cover
