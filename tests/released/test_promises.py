"""Programs written for a release still run, and its files and pickles still load."""

import json
import pickle
import warnings
from pathlib import Path

import pytest

import bicliques as bq
from tests.released import samples

RELEASES = sorted(Path(__file__).parent.glob("*.*.*/"))
FILES = [
    path
    for release in RELEASES
    for path in sorted(release.glob("*.json"))
    if path.stem not in ("interface", "explained")
]


def pickles(release):
    return pickle.loads((release / "values.pickle").read_bytes())


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_name_keeps_its_parameters(release):
    then = json.loads((release / "interface.json").read_text())
    now = samples.interface()
    assert set(then) <= set(now)
    for name, old in then.items():
        if old is None:
            continue
        ordered = [p for p in old if p[1] != "KEYWORD_ONLY"]
        assert now[name][: len(ordered)] == ordered, name
        assert all(p in now[name] for p in old), name
        assert all(p in old or p[2] is not None for p in now[name]), name


@pytest.mark.parametrize("path", FILES, ids=lambda p: f"{p.parent.name}-{p.stem}")
def test_a_saved_file_loads(path):
    loaded, made = bq.load(path), samples.saved()[path.stem]
    assert (loaded, loaded.nodes, type(loaded)) == (made, made.nodes, type(made))


@pytest.mark.parametrize(
    ("release", "name"),
    [(release, name) for release in RELEASES for name in pickles(release)],
    ids=lambda x: getattr(x, "name", x),
)
def test_a_pickle_loads_and_works(release, name):
    loaded, made = pickles(release)[name], samples.pickled()[name]
    assert (loaded, hash(loaded), type(loaded)) == (made, hash(made), type(made))
    assert (repr(loaded), bq.latex(loaded)) == (repr(made), bq.latex(made))
    if not isinstance(made, bq.Graph | bq.Biclique):
        with warnings.catch_warnings(record=True, action="always") as caught:
            assert bq.formulate(loaded).to_sympy() == bq.formulate(made).to_sympy()
        assert sum("not pairwise" in str(w.message) for w in caught) == 2 * (
            name == "marked"
        )
    if isinstance(made, bq.Cover):
        assert bq.explain(loaded) == bq.explain(made)


def test_explain_prints_what_it_did():
    then = json.loads((RELEASES[1] / "explained.json").read_text())
    assert {name: bq.explain(samples.pickled()[name]) for name in then} == then
