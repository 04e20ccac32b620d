"""`save`, `load` and `source` of values for every size."""

import json
import random

import pytest
from sympy import Eq, Function, Lambda, Mod, Rational, Symbol, floor, sin

import bicliques as bq
from bicliques.covers import symbolic
from tests.stated import LINE, D, M, N, j, k, kiln, reflected, v, w, windows

ODD = Symbol("import os; 50%", integer=True)
VALUES = {
    "recursion": reflected().subs({N: M + 1}).named("Gray"),
    "stencil": symbolic.nine_stencil(M, N, D) * bq.covers.gray_code(4),
    "cycle": bq.restrict(symbolic.cycle(2 * N), LINE),
    "fractions": bq.SymbolicCover(
        [(v, 1, ODD)], [(j, 1, 3)], Eq(floor((v - 1) / 3), j), v < Rational(7, 2)
    ),
    "stuck": bq.stick(
        bq.SymbolicCover(LINE, [(j, 1, N)], Eq(v, j), Eq(v, j + 3)),
        within=windows(2),
        modulo=6,
    ),
    "kiln": kiln().named("the kiln"),
    "graph": bq.SymbolicGraph([(v, 1, M), (w, 1, v)], lambda a, b: a[0] + k < b[1]),
    "mesh": bq.grid_triangulation(M, N, Lambda((v, w), Mod(v, 2))).conflict_graph,
    "composed": bq.disjunctions.product(
        bq.disjunctions.lift(windows(k), LINE, lambda x: N + 1 - x), bq.sos2(3)
    ),
}


@pytest.mark.parametrize("name", VALUES)
def test_a_value_comes_back_equal(name, tmp_path):
    bq.save(value := VALUES[name], tmp_path / "a.json")
    loaded = bq.load(tmp_path / "a.json")
    assert (loaded, type(loaded), repr(loaded)) == (value, type(value), repr(value))
    exec(bq.source(value), names := {})
    made = names["cover" if isinstance(value, bq.SymbolicCover) else "constraint"]
    sizes = {x.name: 5 for x in value.free_symbols} | (
        {"D": lambda x, y: x % 2} if name == "stencil" else {}
    )
    assert made.subs(sizes) == value.subs(sizes)


def test_a_file_is_never_taken_on_trust(tmp_path):
    bq.save(bq.verify(reflected(), bq.sos2(N)), path := tmp_path / "a.json")
    assert bq.load(path).proved is None
    assert bq.verify(bq.load(path), bq.sos2(N)).is_proved
    bq.save(bq.covers.gray_code(5), path)
    assert json.loads(path.read_text())["version"] == 2


def test_what_only_python_or_sympy_can_evaluate_is_refused(tmp_path):
    stated = bq.SymbolicCover(LINE, a=Function("F")(v) > 0, b=v < 0)
    for cover in stated.subs({"F": abs}), bq.SymbolicCover(LINE, a=sin(v) > 0, b=v < 0):
        with pytest.raises(bq.WrongType, match="cannot be saved"):
            bq.save(cover, tmp_path / "a.json")
    assert not list(tmp_path.iterdir())


def test_a_damaged_file_is_loaded_or_refused_plainly(tmp_path):
    def places(item):
        for key in item if isinstance(item, dict) else range(len(item)):
            yield item, key
            if isinstance(item[key], dict | list):
                yield from places(item[key])

    rng, refused, path = random.Random(0), 0, tmp_path / "a.json"
    for value in VALUES["recursion"], VALUES["composed"]:
        bq.save(value, path)
        text = path.read_text()
        for _ in range(100):
            fields = json.loads(text)
            del fields["checksum"]
            item, key = rng.choice(list(places(fields["derivation"])))
            item[key] = rng.choice(
                [None, 0, -1, True, "sum", "eval", [], {}, ["and", 1], {"step": 0}]
            )
            path.write_text(json.dumps(fields))
            try:
                bq.load(path)
            except bq.InvalidFile:
                refused += 1
    assert refused > 150
