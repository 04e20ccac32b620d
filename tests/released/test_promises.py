"""Programs written for a release still run, and its files and pickles still load."""

import gzip
import json
import pickle
import sys
from importlib.metadata import version
from pathlib import Path

import cvxpy
import highspy
import linopy
import pulp
import pyomo.environ as pyo
import pytest
from packaging.version import Version

import bicliques as bq
from bicliques import testing
from tests.released import files, samples, values

RELEASES = sorted(Path(__file__).parent.glob("*.*.*/"))
FILES = [
    path
    for release in RELEASES
    for path in sorted(release.glob("*.json"))
    if path.stem not in ("interface", "explained", "facts", "manual")
]
SYMBOLIC_FILES = [
    path
    for release in RELEASES
    for path in sorted(release.glob("symbolic/*.json"))
    if path.stem != "facts"
]


SAVED_BY = {
    "pyomo": (b"pyomo.core", "6.10"),
    "linopy": (b"linopy.model", "0.10"),
    "sympy": (b"_rebuild_undef", "1.14"),
}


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
    "path", SYMBOLIC_FILES, ids=lambda p: f"{p.parents[1].name}-{p.stem}"
)
def test_a_symbolic_file_means_what_it_did(path, tmp_path):
    loaded = bq.load(path)
    then = json.loads(path.with_stem("facts").read_text())
    assert files.facts(loaded) == then[path.stem]
    bq.save(loaded, tmp_path / "again.json")
    assert bq.load(tmp_path / "again.json") == loaded
    exec(bq.source(loaded), names := {})
    assert files.facts(names.get("cover") or names["constraint"]) == then[path.stem]
    if path.stem in files.SAVED:
        assert loaded == files.SAVED[path.stem]()


@pytest.mark.parametrize(
    ("release", "name"),
    [(release, name) for release in RELEASES for name in pickles(release)],
    ids=lambda x: getattr(x, "name", x),
)
def test_a_pickle_loads_and_works(release, name):
    loaded, made = pickles(release)[name], samples.pickled()[name]
    assert (loaded, hash(loaded), type(loaded)) == (made, hash(made), type(made))
    assert (repr(loaded), bq.latex(loaded)) == (repr(made), bq.latex(made))
    if name == "marked":
        with pytest.raises(bq.NotPairwise):
            bq.formulate(loaded)
    elif not isinstance(made, bq.Graph | bq.Biclique):
        assert bq.formulate(loaded).to_sympy() == bq.formulate(made).to_sympy()
    if isinstance(made, bq.Cover):
        assert bq.explain(loaded) == bq.explain(made)


def every_value(release):
    data = gzip.decompress((release / "every_value.pickle.gz").read_bytes())
    return pickle.loads(data)


def unpickled(release, name):
    """A library's objects load only in a release about as new as their writer."""
    data = every_value(release)[name]
    for library, (marker, saved_by) in SAVED_BY.items():
        if marker in data and Version(version(library)) < Version(saved_by):
            pytest.skip(f"it holds objects of {library} {saved_by}")
    if b"pulp.pulp" in data and Version(version("pulp")).major > 3:
        pytest.skip("PuLP 4 loads no object of PuLP 3")
    return pickle.loads(data)


def pinned(names):
    found = [(r, name) for r in RELEASES for name in every_value(r) if name in names]
    return pytest.mark.parametrize(
        ("release", "name"), found, ids=lambda x: getattr(x, "name", x)
    )


def test_every_public_class_has_a_sample():
    made = [make() for name, make in values.VALUES.items() if name != "symbolic_false"]
    made += [values.MODELS[name]()[1] for name in ("pyomo", "pyomo_array")]
    public = [getattr(m, name) for m in (bq, testing) for name in m.__all__]
    kinds = {kind for kind in public if isinstance(kind, type)}
    assert kinds - set(map(type, made)) == set()


def behaviour(value, folder):
    """All that a user can see of a value, in a form that compares."""
    if isinstance(value, Exception):
        return value.args, getattr(value, "pair", None), getattr(value, "witness", None)
    if isinstance(value, bq.Reformulated):
        return str(value), len(value.model.constraints())
    if isinstance(value, bq.Formulation):
        value.write(folder / "model.lp")
        model = highspy.Highs()
        count = value.region.dimension if value.region else 0
        bq.add_to(model, value, *(model.addVariable() for _ in range(count)))
        forms = ["auto"] if value.method == "from_sympy" else ["auto", "indexed"]
        pages = [bq.latex(value, form=form) for form in forms]
        return (
            value.to_sympy(),
            pages,
            (folder / "model.lp").read_text(),
            model.numConstrs,
        )
    if isinstance(value, bq.Cover):
        bq.save(value, folder / "cover.json")
        assert bq.load(folder / "cover.json") == value
        assert bq.proof(value).steps[-1].depth == value.depth
        return bq.latex(value)
    if isinstance(value, bq.SymbolicCover):
        assert "gathered" in bq.latex(value) and bq.proof(value).steps
        return values.at_small_sizes(value), value.depth, value.proved
    if isinstance(value, bq.SymbolicGraph):
        return values.at_small_sizes(value), repr(value), bq.latex(value)
    if hasattr(value, "_repr_pretty_"):  # what `explain` gives
        return str(value), bq.latex(value)
    if isinstance(value, bq.Disjunction):
        exec(bq.source(bq.find_cover(value)), names := {})
        return repr(value), names["cover"]
    if isinstance(value, bq.Proof):
        return str(value), bq.latex(value)
    return repr(value)


# These were worded or composed otherwise, so only their `facts` are today's.
REWORDED = {"steps", "derivation", "explanation", "symbolic_blocks", "counterexample"}
REWORDED |= {"symbolic_steps", "symbolic_proof", "symbolic_false", "symbolic_refuted"}
REWORDED |= {"symbolic_partly_cited", "symbolic_found"}


@pinned(set(values.VALUES) - {"functions"})
def test_every_value_that_a_release_pickled_works(release, name, tmp_path):
    loaded = unpickled(release, name)
    then = json.loads((release / "facts.json").read_text())
    assert values.facts(name, loaded) == then.get(name)
    again = pickle.loads(pickle.dumps(loaded))
    assert behaviour(again, tmp_path) == behaviour(loaded, tmp_path)
    if name not in REWORDED:
        made = values.VALUES[name]()
        assert type(loaded) is type(made)
        assert behaviour(loaded, tmp_path) == behaviour(made, tmp_path)
        assert isinstance(made, Exception) or loaded == made


@pinned(values.WARNED_OF)
def test_a_pickle_that_drew_a_warning_means_what_it_did(release, name):
    then = json.loads((release / "facts.json").read_text())
    assert values.facts(name, unpickled(release, name)) == then[name]


@pinned({"functions"})
def test_a_pickled_function_is_today_s(release, name):
    for (module, called), value in pickle.loads(every_value(release)[name]).items():
        today = getattr(sys.modules[module], called)
        assert value is today or (called == "Added" and issubclass(value, today))


def least_cost(model):
    if isinstance(model, tuple):
        constraints, y = model
        return cvxpy.Problem(cvxpy.Minimize(-y), constraints).solve(solver="HIGHS")
    if isinstance(model, pulp.LpProblem):
        model.solve(pulp.HiGHS(msg=False))
        return model.objective.value()
    if isinstance(model, linopy.Model):
        model.solve("highs", progress=False, output_flag=False)
        return model.objective.value
    pyo.SolverFactory("appsi_highs").solve(model)
    return pyo.value(model.cost)


@pinned(values.MODELS)
def test_a_pickled_model_solves_and_is_read(release, name):
    loaded = unpickled(release, name)
    for model, added in loaded, pickle.loads(pickle.dumps(loaded)):
        assert least_cost(model) == pytest.approx(22 if name == "pyomo_array" else -9)
        assert isinstance(added, bq.AddedArray if "array" in name else bq.Added)
        one = next(iter(added.values())) if "array" in name else added
        is_bare = name.endswith(("bare", "bounded", "signed"))
        piece = 0 if is_bare else 1 if "wide" in name or name == "pyomo_array" else 2
        assert one.solution().piece == piece
        assert sum(one.solution().weights.values()) == pytest.approx(1)
        assert len(list(one.weights.values())) == len(one.formulation.nodes)
        assert one.binaries
        if release.name != "0.1.0":  # which had none of these
            assert added.violation() < 1e-6
            assert added.constraints
            added.remove()


@pinned({"reformulated_pyomo"})
def test_a_pickled_reformulated_model_solves(release, name):
    loaded = unpickled(release, name)
    assert (loaded.sets, bq.reformulate(loaded.model).sets) == (1, 0)
    assert least_cost(loaded.model) == pytest.approx(-9)
    assert least_cost(loaded.model.clone()) == pytest.approx(-9)


def test_a_mark_that_may_be_stale_names_no_set():
    for release in RELEASES[1:3]:
        cover = pickle.loads(every_value(release)["loose_relabelled"])
        assert "may allow an infeasible set" in str(bq.proof(cover))
        with pytest.raises(bq.NotPairwise, match="not pairwise"):
            bq.formulate(cover)


def test_explain_prints_what_it_did():
    then = json.loads((RELEASES[1] / "explained.json").read_text())
    assert {name: bq.explain(samples.pickled()[name]) for name in then} == then


def newest(name):
    return unpickled(Path(__file__).parent / "0.4.0", name)


def test_an_old_theorem_is_shown_but_nothing_rests_on_it():
    wrong, (N, k) = newest("symbolic_false"), (values.N, values.k)
    assert wrong.proved is not None and "0.4.0" in str(bq.proof(wrong))
    with pytest.raises(bq.InvalidCover) as caught:
        bq.verify(wrong | wrong, bq.sosk(N, k), given=wrong.proved)
    assert caught.value.sizes == {N: 2, k: 1}
    with pytest.raises(bq.InvalidCover, match="no level cuts 1 from 2"):
        wrong.subs({N: 2, k: 1})


def test_an_old_closed_form_keeps_the_paper_s_word():
    cover = newest("symbolic_blocks")
    proved = bq.verify(cover, bq.sosk(values.N, values.k)).proved
    assert proved.subs({values.N: 2**40, values.k: 3})
    assert "by Theorem 5" in str(bq.proof(cover))


def test_an_old_refutation_keeps_its_sizes_and_data():
    sizes = newest("symbolic_refuted").sizes
    mesh = bq.grid_triangulation(values.M, values.N, values.Function("D"))
    assert mesh.subs(sizes) == bq.grid_triangulation(2, 2, [[0]])


def test_a_lemma_of_release_0_4_0_works_but_replaces_none_of_ours(tmp_path):
    from bicliques.algebra.lemma import Lemma, Operand
    from bicliques.algebra.phrases import Claim, Notation

    def flip(cover):
        return lemma.result(cover.nodes, -cover.sides, Operand(cover))

    fields = {"on_graphs": None, "citation": "Symmetry", "notation": Notation()}
    fields["claim"] = lambda _, of: Claim(["flips", *of.covers], ["it", *of.graphs])
    lemma = Lemma(combinator=flip, **fields)
    bq.save(flip(bq.covers.gray_code(5)), tmp_path / "a.json")
    assert "C2 flips C1" in str(bq.proof(bq.load(tmp_path / "a.json")))
    flip.__name__ = "union"
    with pytest.raises(bq.InvalidInput, match="already"):
        Lemma(combinator=flip, **fields)
