"""A cover can be rebuilt from its derivation, argued from it, and saved with it."""

import datetime
import enum
import json
import pickle
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import bicliques as bq
from bicliques import covers, disjunctions, testing

THREE = bq.Cover([1, 2, 3], [({1}, {3})])
TRIANGLE = bq.Disjunction(["ab", "bc", "ac", "d"])
RANDOM = bq.grid_triangulation(8, 9, np.random.default_rng(0).random((7, 8)) < 0.5)
WIDE = bq.graphs.product(bq.sos2(5), bq.sos2(4))
OLD = pickle.loads(
    (Path(__file__).parents[1] / "released/0.2.0/values.pickle").read_bytes()
)
MADE = {
    "gray": lambda: covers.gray_code(100),
    "code": lambda: covers.gray_code(4, [1, 3, 2]),
    "cycle": lambda: covers.cycle(7),
    "stars": lambda: covers.stars(bq.Graph("abc", ["ac"])),
    "halves": lambda: covers.sosk_halves(9, 3),
    "blocks": lambda: covers.sosk_blocks(9, 3, blocks=THREE),
    "bisection": lambda: covers.sosk_bisection(np.int64(30), 3),
    "simplices": lambda: covers.simplex_grid(3, 2, 3, pattern="k1"),
    "axes": lambda: covers.multilinear(3, 3, axes=[THREE, THREE]),
    "stencil": lambda: covers.six_stencil(RANDOM),
    "searched": lambda: bq.find_cover(RANDOM),
    "sos1": lambda: bq.find_cover(disjunctions.relabel(bq.sos1(5), str)),
    "tree": lambda: covers.junction_tree(bq.Disjunction(["ab", "bc", "bd", "de"])),
    "twins": lambda: bq.find_cover(disjunctions.group_by_blocks(bq.sosk(40, 3), 2)),
    "flat": lambda: bq.product(THREE * THREE, THREE, flatten=True),
    "named": lambda: bq.prune(THREE | covers.gray_code(4)).named("mine"),
    "stuck": lambda: bq.stick(THREE, within=bq.sos2(5)),
    "packed": lambda: bq.pack(covers.stars(WIDE), within=WIDE),
    "within": lambda: bq.stick([([(1, 1)], [(3, 1)])], within=WIDE),
    "started": lambda: bq.find_cover(bq.sosk(9, 2), start=THREE),
    "repeats": lambda: bq.find_cover(
        bq.sos2(4), start=bq.Cover([1, 3], [([1], [3])] * 2)
    ),
    "least": lambda: bq.minimum_cover(bq.sosk(10, 3)).cover,
    "marked": lambda: bq.find_cover(TRIANGLE) * THREE,
    "old": lambda: bq.reflect_double(OLD["blocks"]),
    "empty": bq.union,
}


def run(program):
    exec(program, names := {})
    return names["cover"]


def reloaded(cover, folder):
    bq.save(cover, path := folder / "cover.json")
    return bq.load(path)


@given(testing.composed_covers())
def test_any_composed_cover_is_rebuilt_and_saved(tmp_path_factory, pair):
    cover = pair[0]
    for again in run(bq.source(cover)), reloaded(cover, tmp_path_factory.getbasetemp()):
        # A program writes out the levels that a statement gave.
        told = [bq.explain(x).replace("symbolic", "given") for x in (again, cover)]
        assert (again, told[0]) == (cover, told[1])
    steps = bq.proof(cover).steps
    assert steps[-1].depth == cover.depth
    assert all(used < step.number for step in steps for used in step.operands)


@pytest.mark.parametrize("name", MADE)
def test_each_construction_is_rebuilt_and_saved(name, tmp_path):
    cover = MADE[name]()
    copies = run(bq.source(cover)), reloaded(cover, tmp_path)
    for again in (*copies, pickle.loads(pickle.dumps(cover))):
        assert (again, again.derivation.allowed) == (cover, cover.derivation.allowed)
    assert str(bq.proof(copies[1])).count("\n") == str(bq.proof(cover)).count("\n")
    assert bq.source(copies[1]) == bq.source(cover)


def test_a_closed_form_is_one_call_and_a_search_is_marked():
    both = disjunctions.product(bq.sos2(32, cyclic=True), bq.sos2(9))
    call = "bq.verify(bq.product(bq.covers.cycle(32), bq.covers.gray_code(9)), step1)"
    assert bq.source(bq.find_cover(both)).endswith(call)
    assert bq.source(MADE["searched"]()).count("# found by search") == 1


def test_two_sticks_differ_and_a_derivation_is_a_value():
    one, same, other = (
        bq.stick([([1], [v])], bq.sos2(5)).derivation for v in (3, 3, 4)
    )
    assert (one, hash(one)) == (same, hash(same))
    assert one != other
    assert tuple(one) == ("stick(1 biclique)", 5, 1, (), None)


def test_long_and_shared_derivations_stay_short(tmp_path):
    cover = THREE
    for _ in range(1500):
        cover = bq.restrict(cover | cover, [3, 2, 1])
    assert run(bq.source(cover)) == reloaded(cover, tmp_path) == cover
    assert len(bq.proof(cover)) == 3001


class Loud(str):
    def __repr__(self):
        return "1 / 0"


def test_labels_are_written_as_text():
    labels = [
        "'); 1 / 0 #\n",
        Loud("x"),
        -1.5,
        float("inf"),
        Fraction(1, 3),
        b"y",
        None,
    ]
    labels += [Decimal("0.1"), frozenset("ab"), (), datetime.date(2026, 1, 2)]
    labels += [enum.IntEnum("Mode", "ON").ON]
    cover = bq.Cover(labels, [(labels[:3], labels[4:])]).named("'\n1 / 0")
    assert run(bq.source(cover)) == cover
    with pytest.raises(bq.WrongType, match="type object"):
        bq.source(bq.Cover([object()]))


def test_a_proof_names_a_disjunction_only_once_verified():
    five, line = bq.reflect_double(THREE), bq.sos2(5)
    checked = bq.verify(five, line)
    assert "sos2(5)" in str(bq.proof(checked))
    assert "Proposition 3" in str(bq.proof(checked))
    for cover in five, covers.gray_code(5), bq.stick(THREE, line), covers.stars(line):
        assert not re.search("sos2|ideal", str(bq.proof(cover)))
    assert "ideal" not in str(bq.proof(bq.restrict(checked, [1, 2, 3])))
    assert "not pairwise" in (text := str(bq.proof(bq.find_cover(TRIANGLE))))
    assert "ideal" not in text


def test_each_step_names_its_lemma():
    blocks = bq.group_by_blocks(bq.reflect_double(THREE), 2)
    found = bq.proof((blocks | bq.stick([([1], [4])], bq.sosk(10, 3))) * THREE)
    assert [(step.lemma[:7], step.operands, step.depth) for step in found] == [
        ("Given", (), 1),
        ("Lemma 2", (1,), 2),
        ("Lifting", (2,), 2),
        ("Lemma 6", (), 1),
        ("Lemma 5", (3, 4), 3),
        ("Lemma 4", (5, 1), 4),
    ]
    assert "{1} against {3}" in str(found)


def test_a_loaded_cover_is_still_refused_as_no_model(tmp_path):
    for cover in bq.find_cover(TRIANGLE), OLD["marked"]:
        with pytest.raises(bq.NotPairwise, match="not pairwise"):
            bq.formulate(reloaded(bq.relabel(cover, str.upper), tmp_path))


def test_a_derivation_that_cannot_be_saved_is_left_out_aloud(tmp_path):
    thirds = bq.find_cover(
        disjunctions.relabel(TRIANGLE, lambda v: Fraction(ord(v), 3))
    )
    with pytest.warns(UserWarning, match="without its derivation"):
        loaded = reloaded(cover := bq.relabel(thirds, str), tmp_path)
    assert (loaded, len(loaded.derivation.allowed)) == (cover, 3)


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([{"call": "covers.gray_code", "with": [6]}], "does not give"),
        ([{"call": "covers.gray_code", "with": [5, None, 1]}], "step 0"),
        ([{"call": "covers.gray_code", "with": [10**30]}], "limit"),
        ([{"call": "save", "with": []}], "no function"),
        ([{"call": "union", "with": [{"step": 0}]}], "no argument"),
        ([{"call": "sos2", "with": [5]}], "end in a cover"),
        ([[]], "fields"),
        (
            [
                {"call": "covers.gray_code", "with": [5]},
                {"call": "sosk", "with": [5, 3]},
                {"call": "verify", "with": [{"step": 0}, {"step": 1}]},
            ],
            "do not conflict",
        ),
    ],
)
def test_a_wrong_derivation_is_an_invalid_file(tmp_path, steps, message):
    bq.save(covers.gray_code(5), path := tmp_path / "cover.json")
    fields = json.loads(path.read_text()) | {"derivation": steps}
    del fields["checksum"]
    path.write_text(json.dumps(fields))
    with pytest.raises(bq.InvalidFile, match=message):
        bq.load(path)
