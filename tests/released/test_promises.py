"""Programs written for a release still run, and its files and pickles still load."""

import json
import pickle
from pathlib import Path

import pytest

import bicliques as bq
from tests.released import samples

RELEASE = Path(__file__).parent / "0.1.0"
INTERFACE = json.loads((RELEASE / "interface.json").read_text())


def test_every_name_keeps_its_parameters():
    now = samples.interface()
    assert set(INTERFACE) <= set(now)
    for name, old in INTERFACE.items():
        if old is None:
            continue
        ordered = [p for p in old if p[1] != "KEYWORD_ONLY"]
        assert now[name][: len(ordered)] == ordered, name
        assert all(p in now[name] for p in old), name
        assert all(p in old or p[2] is not None for p in now[name]), name


@pytest.mark.parametrize("name", samples.saved())
def test_a_saved_file_loads(name):
    loaded, made = bq.load(RELEASE / f"{name}.json"), samples.saved()[name]
    assert (loaded, loaded.nodes, type(loaded)) == (made, made.nodes, type(made))


@pytest.mark.parametrize("name", samples.pickled())
def test_a_pickle_loads_and_works(name):
    loaded = pickle.loads((RELEASE / "values.pickle").read_bytes())[name]
    made = samples.pickled()[name]
    assert (loaded, hash(loaded), type(loaded)) == (made, hash(made), type(made))
    assert (repr(loaded), bq.latex(loaded)) == (repr(made), bq.latex(made))
    if not isinstance(made, bq.Graph | bq.Biclique):
        assert bq.formulate(loaded).to_sympy() == bq.formulate(made).to_sympy()
    if isinstance(made, bq.Cover):
        assert bq.explain(loaded) == bq.explain(made)
