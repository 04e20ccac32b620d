import gzip
import random

import numpy as np
import pytest

import bicliques as bq
from bicliques.cli import main
from bicliques.models.reformulate import implied_bounds
from tests.models.reformulate import problems
from tests.models.reformulate.problems import as_lp, is_optimum, random_problem, solved

pytestmark = pytest.mark.filterwarnings("error")

# The sets allow x2 and x3, or x3 and x4, and so on. The optimum is 10 + 5 + 3 - 2.
LP = """\\ a comment, with SOS and -> in it
Maximize
 profit: 4 x1 + x2 + 2 x3 + 3 x4 - s1 + 10
Subject To
 room: x1 + x2 + x3 + x4 <= 9
 least: s1 >= 1
Bounds
 x1 <= 1
 x2 <= 1
 x3 <= 1
 x4 <= 2
 2 <= s1 <= 5
Semi-Continuous
 s1
SOS
 curve: S2:: x3:30 x1:-1e1
   x4 : 40 x2:20
End
"""
MPS = """NAME test
OBJSENSE
    MAX
ROWS
 N profit
 L room
 G least
COLUMNS
{open}    x1 profit 4 room 1
    x2 profit 1 room 1
    x3 profit 2 room 1
    x4 profit 3 room 1
{close}    s1 profit -1 least 1
RHS
    rhs room 9 least 1
    rhs profit -10
BOUNDS
 UP b x1 1
 UP b x2 1
 UP b x3 1
 UP b x4 2
 LO b s1 2
 SC b s1 5
{sets}ENDATA
"""
ORDER = ("x3", 3), ("x1", 1), ("x4", 4), ("x2", 2)


def mps(head="", member="", start="", stop=""):
    listed = "".join(member.format(*pair) + "\n" for pair in ORDER)
    return MPS.format(sets=f"{head}\n{listed}" * bool(head), open=start, close=stop)


CPLEX = mps("SOS\n S2 curve", "    {} {}")
FILES = {
    "plain.lp": LP.encode(),
    "lower.LP": LP.lower().encode(),
    "windows.lp": LP.replace("\n", "\r\n").encode("utf-8-sig"),
    "wide.lp": LP.encode("utf-16"),
    "latin.lp": LP.replace("comment", "café").encode("latin-1"),
    "zipped.lp.gz": gzip.compress(LP.encode()),
    "unnamed.lp": LP.replace("curve: S2::", "S2 ::\n").encode(),
    "gurobi.lp": LP.replace("x1", "x[1,a]").replace("room", "room[0]").encode(),
    "lazy.lp": LP.replace(" least:", "Lazy Constraints\n least:").encode(),
    "cplex.mps": CPLEX.encode(),
    "lower.mps": CPLEX.lower().encode(),
    "scip.mps": mps("SOS\n S2 SOS curve 1", "    {}:{}").encode(),
    "lp_solve.mps": mps("SOS\n S2 SOS s2 1", "    s2 {} {}").encode(),
    "xpress.mps": mps("SETS\n S2 curve", " curve {} {}").encode(),
    "marked.mps": mps(
        start=" S2 c 'MARKER' 'SOSORG'\n", stop="    c 'MARKER' 'SOSEND'\n"
    ).encode(),
}


def rewritten(folder, name, text, **options):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return bq.reformulate(folder / name, **options)


@pytest.mark.parametrize("name", FILES)
def test_every_dialect_keeps_its_set_and_all_else(tmp_path, name):
    done = rewritten(tmp_path, name, FILES[name])
    assert (done.sets, done.binaries, done.continuous) == (1, 2, 0)
    done.write(tmp_path / "out.mps.gz")
    again = bq.reformulate(tmp_path / "out.mps.gz")
    assert (again.sets, solved(done.model), solved(again.model)) == (0, 16, 16)
    assert again.model.getLp().col_names_[1:5] == ["x2", "x3", "x4", "s1"]
    assert again.model.getLp().row_names_[1] == "least"


@pytest.mark.parametrize("seed", range(120))
def test_random_files_against_brute_force(tmp_path, seed):
    problem = random_problem(seed, indicators=seed % 3 == 0)
    rewritten(tmp_path, "in.lp", as_lp(problem)).write(tmp_path / "out.lp")
    assert is_optimum(problems.solved_file(tmp_path / "out.lp"), problem)


@pytest.mark.parametrize("method", bq.methods(bq.sos2(9)))
def test_any_method(tmp_path, method):
    for problem in map(random_problem, range(200, 212)):
        done = rewritten(tmp_path, "in.lp", as_lp(problem), method=method)
        assert is_optimum(solved(done.model), problem)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("writer", ["pyscipopt", "gurobipy"])
def test_what_a_solver_writes_has_that_solver_s_optimum(tmp_path, writer, suffix):
    library, path = pytest.importorskip(writer), str(tmp_path / f"theirs{suffix}")
    for seed in range(300, 315):
        problem = random_problem(seed, indicators=True)
        sets = [(k, x, range(len(x), 0, -1)) for k, x, _ in problem.sets]
        (tmp_path / "in.lp").write_text(as_lp(problem := problem._replace(sets=sets)))
        if writer == "gurobipy":
            model = library.read(str(tmp_path / "in.lp"))
            model.write(path)
        else:
            (model := library.Model()).hideOutput()
            model.readProblem(str(tmp_path / "in.lp"))
            model.writeProblem(path, verbose=False)
            model.optimize()
            assert is_optimum(model.getObjVal() if model.getNSols() else None, problem)
        assert is_optimum(solved(bq.reformulate(path).model), problem), seed


def small(rows, sets, goal="max\n x + y + z"):
    return f"{goal}\nst\n{rows}\nsos\n{sets}\nend"


@pytest.mark.parametrize(
    ("rows", "best"),
    [
        ("x - w <= 0\n y - w <= 0\n 3 w + z <= 1", 1),  # along the rows
        ("2 x - y <= 3\n 2 y - x <= 3\n z <= 1", 1.5),  # by the relaxation
        ("x - y <= 4\n y - x <= 5\n z <= 1", 5),  # since the others are then 0
    ],
)
def test_bounds_are_derived(tmp_path, rows, best):
    done = rewritten(tmp_path, "in.lp", small(rows, "S1:: x:1 y:2 z:3"))
    assert (done.derived, solved(done.model)) == (3, pytest.approx(best))


def test_with_no_bound_it_asks_for_one_and_enforces_it(tmp_path):
    text = small("x + z <= 2", "pick: S1:: x:1 y:2 z:3")
    with pytest.raises(bq.InvalidInput, match=r"y, in the set pick, .*bound="):
        rewritten(tmp_path, "in.lp", text)
    done = rewritten(tmp_path, "in.lp", text, bound=1e7)
    assert (done.assumed, solved(done.model)) == (1, pytest.approx(1e7))
    text = "max\n y - b\nst\n c: b = 0 -> y <= 2\nbinary\n b\nend"
    assert solved(rewritten(tmp_path, "in.lp", text, bound=50).model) == 49


def test_sets_that_overlap_share_binaries(tmp_path):
    pairs = [f"S1:: x{i}:1 y{j}:2" for i in range(5) for j in range(5)]
    total = " + ".join(f"x{i} + y{i}" for i in range(5))
    rows = "\n".join(f"x{i} <= 1\n y{i} <= 2" for i in range(5))
    done = rewritten(tmp_path, "in.lp", small(rows, "\n".join(pairs), f"max\n {total}"))
    assert (done.sets, done.binaries, solved(done.model)) == (25, 1, pytest.approx(10))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.lp", LP.replace("S2::", "S3::"), "type S3"),
        ("a.lp", LP.replace("x4 : 40", "x4"), "x4"),
        ("a.lp", LP.replace("x4 : 40", "x1:4"), "twice"),
        ("a.lp", LP.replace("End", ""), "cut short"),
        (
            "a.lp",
            LP.replace("End", "General Constraints\n g: x1 = MAX ( x2 )\nEnd"),
            "General",
        ),
        ("a.lp", LP.replace("s1 >= 1", "[ s1^2 ] >= 1"), "quadratic"),
        ("a.lp", LP.replace("s1 >= 1", "x1 = 1 -> x2 >= 1"), "x1, which is not binary"),
        ("a.lp.gz", gzip.compress(LP.encode())[:-9], "damaged"),
        ("a.mps", CPLEX.replace("ENDATA", "GENCONS\n MAX m\nENDATA"), "GENCONS"),
        ("a.mps", CPLEX.replace("x4 4", "x9 4"), "x9"),
        ("a.mps", CPLEX.replace("x4 4", "x4"), "only some"),
        (
            "a.mps",
            CPLEX.replace("x4 profit 3 room", "x4 profit 3 rom"),
            "rom is no row",
        ),
        ("a.txt", LP, "must end in"),
    ],
)
def test_what_cannot_be_kept_is_named(tmp_path, name, text, message):
    with pytest.raises(bq.InvalidInput, match=message):
        rewritten(tmp_path, name, text)


def test_the_command_leaves_the_old_file_on_an_error(tmp_path, capsys):
    source, out = tmp_path / "in.lp", tmp_path / "out.lp"
    source.write_text(small("x + z <= 2", "S1:: x:1 y:2 z:3").replace("y", "y[1]"))
    out.write_text("old")
    with pytest.raises(SystemExit):
        main(["reformulate", str(source), str(out)])
    assert (out.read_text(), "--bound" in capsys.readouterr().err) == ("old", True)
    with pytest.warns(UserWarning, match=r"y\[1\] as y\(1\)"):
        bq.reformulate(source, bound=9).write(out)
    assert (problems.solved_file(out), "y(1)" in out.read_text()) == (9, True)


KEYWORD = """Maximize
 obj: 2{0} + y + z
Subject To
 c: {0} + 3 y + z <= 8.2
Bounds
 {0} <= 2.5
 z <= 0.5
Generals
{1}{0}
 y
End
"""


@pytest.mark.parametrize("name", ["gen", "bin", "semi", "st", "sos1", "int", "Max"])
def test_a_variable_may_have_the_name_of_a_section(tmp_path, name):
    (path := tmp_path / "in.lp").write_text(KEYWORD.format(name, " "))
    assert bq.solve(path).values == pytest.approx({name: 2, "y": 2, "z": 0.2})
    path.write_text(KEYWORD.format(name, ""))
    with pytest.raises(bq.InvalidFile, match="of a variable and of a section"):
        bq.reformulate(path)


@pytest.mark.parametrize(
    ("marker", "bound"), [(" M 'MARKER' 'INT{}'\n", "LO"), ("", "LI")]
)
def test_an_integer_with_a_semicontinuous_bound_stays_whole(tmp_path, marker, bound):
    (path := tmp_path / "in.mps").write_text(
        f"ROWS\n N goal\n L cap\nCOLUMNS\n{marker.format('ORG')} s goal -1 cap 1\n"
        f"{marker.format('END')}RHS\n r cap 3.5\n"
        f"BOUNDS\n {bound} b s 2\n SC b s 5\nENDATA\n"
    )
    assert bq.solve(path).values == pytest.approx({"s": 3})


@pytest.mark.parametrize(("upper", "best"), [("10E20", 8), ("7.5", 7)])
def test_an_integer_may_have_a_bound_that_is_not_whole(tmp_path, upper, best):
    (path := tmp_path / "in.mps").write_text(
        "ROWS\n N goal\n L cap\nCOLUMNS\n n goal -1 cap 1\nRHS\n r cap 8.5\n"
        f"BOUNDS\n LI b n -10E20\n UI b n {upper}\nENDATA\n"
    )
    assert bq.solve(path).values == pytest.approx({"n": best})
    assert 7.5 not in bq.reformulate(path).model.getLp().col_upper_


def chain(seed, count):
    """Curves in no order, of which only the first has a bounded input. Each passes its
    output on as it is, or through a row. The value is that of the last output."""
    rng, value = random.Random(seed), 1.5
    rows, curves, free = (
        [f" total: {' + '.join(f'y{i}' for i in range(count))} <= 1e6"],
        [],
        [],
    )
    for i in range(count):
        x = f"y{i - 1}" if i and rng.random() < 0.5 else f"x{i}"
        if x == f"x{i}" and i:
            rows.append(f" {x} + 0.5 y{i - 1} = 1")
            value = 1 - 0.5 * value
        ys, slopes = [rng.randint(-2, 2) for _ in "abc"], rng.choices([-1, 0, 0.5], k=2)
        points = " ".join(f"({at}, {y})" for at, y in enumerate(ys))
        curves.append(f" y{i} = {x} {slopes[0]} {points} {slopes[1]}")
        beyond = slopes[0] * min(value, 0) + slopes[1] * max(value - 2, 0)
        value = np.interp(value, range(3), ys) + beyond
        free += [f" {name} free" for name in (x, f"y{i}") if name != "x0"]
    rng.shuffle(curves)
    lines = [
        f"max\n y{count - 1}\nst",
        *rows,
        "bounds\n x0 = 1.5",
        *free,
        "pwl",
        *curves,
    ]
    return "\n".join([*lines, "end"]), value


@pytest.mark.parametrize("seed", range(12))
def test_a_chain_of_curves_is_bounded_in_one_pass(tmp_path, seed, monkeypatch):
    passes, propagated = [], implied_bounds.propagated
    monkeypatch.setattr(
        implied_bounds, "propagated", lambda x: passes.append(x) or propagated(x)
    )
    text, value = chain(seed, 25)
    done = rewritten(tmp_path, "in.lp", text)
    assert (solved(done.model), len(passes)) == (pytest.approx(value, abs=1e-5), 1)


def test_a_chain_may_begin_at_a_bound_from_the_relaxation(tmp_path):
    text = (
        "max\n z\nst\n 2 x - w <= 3\n 2 w - x <= 3\npwl\n"
        " z = y 0 (0, 0) (1, 2) 1\n y = x 0 (0, 0) (1, 1) 2\nend"
    )
    assert solved(rewritten(tmp_path, "in.lp", text).model) == pytest.approx(6)
