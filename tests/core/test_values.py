import copy
import itertools
import os
import pickle
import subprocess
import sys
from itertools import combinations

import attrs
import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import bicliques as bq
from bicliques import testing
from bicliques.core.limits import LIMITS
from tests import oracles

MAKERS = [
    lambda: bq.Biclique([1], [3, "x"]),
    lambda: bq.Cover([1, 2, 3], [({1}, {3})]),
    lambda: bq.covers.gray_code(500),
    lambda: bq.Graph("abc", ["ab"]),
    lambda: bq.covers.gray_code(50).graph,
    lambda: bq.Disjunction([{1, 2}, {2, "x"}]),
    lambda: bq.cardinality(100, 50),
    lambda: bq.grid_triangulation(3, 4, "k1"),
    lambda: bq.Scheme([1, 2, 3], [({1, 2}, {2, 3}, {1, 3})]),
    lambda: bq.piecewise([0, 1, 1, 2], [0, 1, 2, 4]),
    lambda: bq.multilinear([0, 1], [1, 2, 3]),
    lambda: bq.formulate(bq.piecewise(range(5), abs)),
]


@pytest.mark.parametrize("make", MAKERS)
def test_values_are_frozen_hashable_picklable_and_brief(make):
    value = make()
    for twin in (make(), pickle.loads(pickle.dumps(value))):
        assert twin == value
        assert hash(twin) == hash(value)
        assert repr(twin) == repr(value)
    assert sum(other() == value for other in MAKERS) == 1
    assert len(repr(value)) < 100
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        setattr(value, attrs.fields(type(value))[0].name, None)


def test_arrays_are_read_only_and_never_the_caller_s():
    points = np.array([[0.0], [1.0]])
    union = bq.PolytopeUnion(bq.sos1(2), points)
    points[0] = 5
    assert union.points[0] == 0
    for array in (union.points, bq.covers.gray_code(5).sides):
        with pytest.raises(ValueError, match="read-only"):
            array[0, 0] = 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: bq.Biclique([], [1]), "empty side"),
        (lambda: bq.Biclique([1, 2], [2]), "2 is on both sides"),
        (lambda: bq.Cover([1, 1]), "listed twice"),
        (lambda: bq.Cover([1, 2], [({1}, {3})]), "3 is not among"),
        (lambda: bq.Graph([1], [(1, 1)]), "to itself"),
        (lambda: bq.Graph([[1]]), "hashable"),
        (lambda: bq.Disjunction([]), "needs an alternative"),
        (lambda: bq.Disjunction([1, 2]), "alternative 0 must be a collection"),
        (lambda: bq.sos2(0), "at least 1"),
        (lambda: bq.sos2(2.5), "integer"),
        (lambda: bq.sos2(10**12), "limit"),
        (lambda: bq.cardinality(100, 50).sets, "docs/limits.md"),
        (lambda: bq.grid_triangulation(3, 4, np.ones((3, 2))), "transpose"),
        (lambda: bq.grid_triangulation(3, 3, "jack"), "'union_jack', 'k1'"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(bq.BicliquesError, match=message) as caught:
        make()
    assert isinstance(caught.value, ValueError | TypeError)


def test_redundant_alternatives_are_dropped_and_mixed_labels_sorted():
    d = bq.Disjunction([["b", np.int64(2)], [2], [(1, 1), 10], [2, "b"]])
    assert d.nodes == (2, 10, "b", (1, 1))
    assert d.sets == ({"b", 2}, {(1, 1), 10})
    assert type(d.nodes[0]) is int


def test_no_output_depends_on_the_hash_seed():
    code = """if True:
        import bicliques as bq
        d = bq.Disjunction({frozenset(s) for s in "ab bc cd da ae ef fb ac".split()})
        print(d, bq.find_cover(d).bicliques, bq.Scheme.basic(d).bans)
        for method in bq.methods(d):
            print(bq.latex(bq.formulate(d, method)))
    """
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", code], env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in "123"
    }
    assert len(outputs) == 1


def test_import_loads_no_heavy_library():
    code = "import sys, bicliques; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    heavy = {"sympy", "highspy", "matplotlib", "scipy", "pyomo", "hypothesis", "pandas"}
    assert not (heavy | {"z3", "bs4"}) & set(loaded)


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[networkx\]"'):
        bq.Graph([1]).to_networkx()


@given(testing.graphs())
def test_graphs_go_to_networkx_and_back(graph):
    theirs = graph.to_networkx()
    assert bq.Graph.from_networkx(theirs) == graph
    assert len(graph.edges) == nx.number_of_edges(theirs)
    for u, v in combinations(graph.nodes, 2):
        assert graph.has_edge(u, v) == theirs.has_edge(u, v)


@given(testing.covers())
def test_a_cover_s_graph_is_the_pairs_that_it_cuts(cover):
    assert oracles.edges(cover.graph) == oracles.cut_pairs(cover)


@pytest.mark.parametrize(
    "again", [lambda x: x, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_nothing_in_a_value_can_be_written_to(again):
    f, cover = again(bq.piecewise([0, 1, 3], [0, 2, 1])), again(bq.covers.gray_code(5))
    system = again(bq.formulate(bq.sos2(4))).system
    for array in (
        f.points,
        system.rhs,
        system.rows.values,
        cover.sides,
        cover.sides.base,
    ):
        with pytest.raises((ValueError, TypeError, NotImplementedError)):
            array[0] = 1
    with pytest.raises(TypeError):
        cover.nodes.position[1] = 3


def test_what_is_endless_or_vast_is_refused(monkeypatch, tmp_path):
    monkeypatch.setitem(LIMITS, "listed", 1000)
    monkeypatch.setitem(LIMITS, "file", 1000)
    with pytest.raises(bq.TooLarge):
        bq.Cover(itertools.count())
    with pytest.raises(bq.TooLarge):
        bq.covers.stars(bq.sos1(40000))
    with pytest.raises(bq.TooLarge, match="bytes or more"):
        bq.save(bq.covers.gray_code(200), tmp_path / "a.json")
