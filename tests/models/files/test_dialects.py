"""Small files with optima found by hand, and what must be refused."""

import random
import re
from typing import NamedTuple

import pytest

import bicliques as bq
from bicliques.models.files.text import read
from tests.models.reformulate.problems import solved

pytestmark = pytest.mark.filterwarnings("error")


def lp(rows, rest="", goal="x + 3 z"):
    return f"Maximize\n obj: {goal}\nSubject To\n{rows}\n{rest}\nEnd\n"


def mps(columns=" x obj -1 c 1\n z obj -3 c 1", rest="", head="", rows=""):
    return (
        f"{head}NAME t\nROWS\n N obj\n L c\n{rows}COLUMNS\n{columns}\n"
        f"RHS\n r c 4\n{rest}\nENDATA\n"
    )


CAP, SET = " c: x + z <= 4", "SOS\n s: S1:: x:1 z:2"
INTEGERS = "Bounds\n x <= 4\nGenerals\n x\nBinaries\n z"
GUROBI_NOTE = "* Note: variable lower bounds are 0 unless specified otherwise"
BY_GUROBI, BY_XPRESS = "\\ LP format - for model browsing", "\\ FICO Xpress\n"
BY_SCIP, BY_PYOMO = "* SCIP STATISTICS\n", "* Source:     Pyomo MPS Writer\n"
BY_PULP = "\\* t *\\\nMaximize\nOBJ: "
JUMP = "Pwl\n p: z = x 0 (0, 0) (1, 1) (1, 3) (2, 4) 0"
READ = [
    (lp(f"{CAP}\n\\* rows\n d: z <= 3\n\\* end *\\", SET), 9),
    (lp(CAP, "Bounds\n b <= 5\nBinary\n b", "x + 3 z + 20 b"), 32),
    (lp(" c: b = 1 -> z <= 1\n c: z <= 3", "Binary\n b", "3 z - b"), 9),
    (
        lp(
            " x + z <= 3.5",
            "Bounds\n2 <= z <= 4\nGeneral\nx\nSemicontinuous\nz",
            "x - z",
        ),
        3,
    ),
    (
        lp(" c: x + z <= 5e5", f"Bounds\n 2 <= z <= 4e5\nSemi-continuous\n z\n{SET}"),
        12e5,
    ),
    (lp(CAP, "Bounds\n -5 <= z <= -2\nSemis\n z", "x + 3 z"), 4),
    (lp(" c: x + z <= 4\n d: z <= 1", "Semi Continuous\nz > 2"), 4),
    (lp(" r: 1 <= x + z <= 4", SET, "7 - x - 3 z"), 6),
    (lp(" r: z + z + x + 1 <= 5"), 6),
    (lp(f"{CAP}\nUser Cuts\n u: z <= 3\nLazy Constraints\n d: Lazy=2 x <= 0.5"), 9.5),
    (lp(f"{CAP}\n d: z <= 3\nSOS1: x + 2 z = S1"), 9),
    (lp(" i: z = 1 <-> x <= 2", INTEGERS), 5),
    (lp(" i: z = 0 <- x >= 2", INTEGERS), 4),
    (lp(" i: z = 1 <-> x = 2\n d: 1 <= x <= 3", INTEGERS, "x - 3 z"), 3),
    (lp(" i: z = 1 -> x + 2 <= 4", INTEGERS), 5),
    ("\\ SCIP STATISTICS\n" + lp(CAP, "SOS\n S2:: x:1 o:2 z:3", "x + z"), 4),
    (lp(" c: x <= 9", "Bounds\n z free\nPwl\n p: z = x 0 (0, 0) (2, 3) -0.25"), 12.75),
    (lp(" c: z <= 7", "General Constraints\n g: z = PWL ( x ) : (0, 0) (1, 2)"), 24.5),
    (lp(" c: x <= 3", "PWLObj\n x: (0, 0) (1, 4) (2, 3)", "__pwl(x)"), 4),
    ("\\ENCODING=ISO-8859-1\n" + lp(" c: débit <= 4", goal="débit"), 4),
    (mps(" name obj -3 c 1\nRHS obj -1 c 1"), -12),
    (mps(rest="SETS\n S1 s\n S1 t\n  s x\n  s z\n  t z\nBOUNDS\n UP b z 2"), -6),
    (mps(" x obj -1 c 1 $ a note\n z obj -3 $ c 9", "BOUNDS\n UP b z 1 $ more"), -7),
    (mps(rest="BOUNDS\n LO b z 5\n SC b z 9\n PL b z"), -4),
    (mps(rest="BOUNDS\n UP b z 2\n SC b z 1e30\n LO b z 1"), -8),
    (mps(" M 'MARKER' 'INTORG'\n z obj -3 c 1\n M 'MARKER' 'INTEND'"), -3),
    (
        mps(" x obj 1 c 1\n x other -2", rows=" N other\n").replace(
            "ROWS", "OBJNAME\n other\nROWS"
        ),
        -8,
    ),
    (mps(" x obj 1 c 1", "RANGES\n r c 1.5"), 2.5),
    (mps(" x obj 1 c 1", head="*SENSE:Maximize\nOBJSENSE\n MAX\n"), 4),
    (mps().replace("\n", "\n  "), -12),
    (mps(" x obj -1 c 1\n y obj 1", "PWLNAM\n p y x 0 3\nPWLCON\n p 0 0\n p 2 1"), -1),
    (mps(" x obj -1 c 1", "BOUNDS\n LO b x -4\n SC b x 0"), 0),
    (mps(" x obj 1 c 1", f"RANGES\n r c 3.5\nBOUNDS\n{GUROBI_NOTE}\n SC b x 5"), 0.5),
    (lp(" c: x <= 7.5", "Bounds\n x >= 0\nInts\n x", "x"), 7),
    (lp(f"{CAP}\n i: b = 1 -> z <= 1", "Bounds\n b = 1"), 6),
    (lp(f"{CAP}\n i: b = 1 -> z <= 1", "Bounds\n b = 0"), 12),
    ("Maximize\n  pwl - x\nSubject To\n c: 2 pwl <= 4\nEnd", 2),
    (f"{BY_GUROBI}\nMaximize\n  sos\nSubject To\n c: 2 sos <= 4\nEnd", 2),
    (
        f"{BY_PULP}gen + bin\nSubject To\nc: gen + bin <= 3.5\nGenerals\nbin\ngen\nEnd",
        3,
    ),
    (mps(" x obj -1 c 1 * a note\n z obj -3 *c 9", "BOUNDS\n UP b z 1 * more"), -7),
    (mps(" x obj -1 c 1 *d 2", " r *d 2", rows=" L *d\t* a row\n"), -1),
    # Solvers agree on these, or the file shows what was meant.
    (lp(" c: x <= 7.5", "Ints\n x", "x"), 1),
    (lp(" c: x = 1\n d: z <= 2", JUMP), 7),
    (lp(" c: x <= 5\n d: z <= 2", JUMP), 7),
    (lp(" c: x <= 7.5", "Generals\n x\n Binary\n z", "x + z"), 8),
    (lp(f"{CAP}\n\\* not\n d: z <= 3 *\\"), 12),
    (lp(CAP, "SOS\n s: S1:: x:1 u:2\nBounds\n u >= 1", "x + 0 z"), 0),
    (mps(" x obj 2 c 1", head="*SENSE:Maximize\n"), 8),
    (mps(" x obj 2.000000000000e+00 c 1", head="*SENSE:Maximize\n"), 8),
    (mps(" x obj -2.000000000000e0 c 1", head="*SENSE:Maximize\n"), 8),
    (mps(" x obj -1 c 1\n x c 3", head=BY_SCIP), -1),
    (mps(rest="BOUNDS\n FR b y", head=BY_PYOMO), -12),
    (mps(" x obj -1 c 1", f"BOUNDS\n{GUROBI_NOTE}\n LO b x 2\n SC b x 0"), 0),
    (BY_XPRESS + lp(" c: x >= 0.5", "Bounds\n x <= 5\nSemis\n x", "- x"), -1),
    (BY_XPRESS + lp(" c: x <= 3", "Bounds\n x <= 0.5\nSemis\n x", "x"), 0),
    (BY_XPRESS + lp(" c: x <= 7.5", "Integers\n x", "x"), 1),
    ("\\Problem name: by CBC\n" + lp(" c: x <= 7.5", "Integers\n x", "x"), 7),
    ("\\ENCODING=ISO-8859-1\n" + lp(" c: x >= 0.5", "Semis\n x", "- x"), -0.5),
    (f"{BY_GUROBI}\n" + lp(" c: p-q <= 3\n d: p <= 1", goal="p-q"), 3),
]
SQUARES = "QUADOBJ\n x x 2\n x z 1\n z x 1\n z z 2"


class Unclear(NamedTuple):
    """A file that is refused at a `line`, with this `advice`. Once `old` is replaced by
    `new`, as advised, its optimum is `best`."""

    text: str
    line: int
    advice: str
    old: str
    new: str
    best: float


UNCLEAR = [
    Unclear(
        mps(" z obj 3 c -1", "BOUNDS\n UP b z -1"),
        10,
        "MI for none",
        " UP",
        " MI b z\n UP",
        -12,
    ),
    Unclear(mps(rest=" other c 9"), 10, "lines of other", " other c 9", "", -12),
    Unclear(
        mps(rest="BOUNDS\n UP b z 2\n UP b2 x 1"), 12, "call it b too", "b2", "b", -7
    ),
    Unclear(mps(" x obj -1 c 1\n x c 3"), 7, "line 6.*once", "1\n x c 3", "4", -1),
    Unclear(mps(" x obj -1 c 1\n x obj -3"), 7, "once", "\n x obj -3", "", -4),
    Unclear(mps(rest="BOUNDS\n UP b zz 2"), 11, "zz.*its name", "zz", "z", -8),
    Unclear(
        mps(" x obj -3 c 1\n z obj -3 c 1", SQUARES),
        13,
        "QMATRIX",
        "QUADOBJ",
        "QMATRIX",
        -3,
    ),
    Unclear(
        mps(" x obj 1 c 1", "RANGES\n r c 3.5\nBOUNDS\n SC b x 5"),
        12,
        "no lower bound.*1 as in Xpress",
        " SC",
        " LO b x 1\n SC",
        1,
    ),
    Unclear(
        mps(" x obj -1 c 1", "BOUNDS\n LO b x 2\n SC b x 0"),
        11,
        "1e30 for none",
        "x 0",
        "x 1e30",
        -4,
    ),
    Unclear(
        mps(" x obj -1 c 1", "BOUNDS\n LO b x 2\n SC b x"),
        11,
        "upper bound",
        "SC b x",
        "SC b x 3",
        -3,
    ),
    Unclear(
        lp(" c: x >= 0.5", "Bounds\n x <= 5\nSemis\n x", "- x"),
        8,
        "0 as in Gurobi",
        "x <= 5",
        "0 <= x <= 5",
        -0.5,
    ),
    Unclear(
        lp(CAP, "SOS\n s: S1:: x:1 zz:2"),
        6,
        "zz >= 0 under Bounds",
        "SOS",
        "Bounds\n zz >= 0\nSOS",
        12,
    ),
    Unclear(
        lp(" c: x <= 7.5", "Integers\n x", "x"),
        6,
        "under Generals",
        "Integers",
        "Generals",
        7,
    ),
    Unclear(
        lp(" c: x <= 1", goal="4 x - [ x ^ 2 ]"),
        2,
        "double",
        "x ^ 2 ]",
        "2 x ^ 2 ] / 2",
        3,
    ),
    Unclear(
        lp(" c: x <= 3", "PWLObj\n x: (0, 0) (1, 4) (2, 3)", "10 x"),
        6,
        "delete the cost",
        "10 x",
        "0 x",
        4,
    ),
    Unclear(
        "Maximize\n gen\nSubject To\n c: 2 gen <= 6\nEnd",
        2,
        r"write \+ gen",
        "\n gen",
        "\n + gen",
        3,
    ),
]
REFUSED = [
    (lp(" c: [ x^2 ] <= 4"), 4, "quadratic"),
    (lp(" i: z = 1 <-> x <= 2", "Binaries\n z"), 4, "integers"),
    (lp(" x <= 3 z\n - x + z <= 1"), 4, "only a number"),
    (lp(" c: x z <= 3"), 4, "'z'"),
    (lp(" c: 1e15 x <= 3"), 4, "1e15"),
    (lp(CAP, "Bounds\n x >= 1e30"), 7, "infinite"),
    (lp(CAP, "General Constraints\n g: x = MAX ( z )"), 6, "MAX"),
    (lp(CAP, "Pwl\n p: z = x 0 (2, 0) (1, 3) 0"), 6, "out of order"),
    ("max: 3 x + 2 y;\nc1: x + y <= 4;\n", 1, "lp_solve"),
    (mps(" x obj -1 c nan"), 6, "nan"),
    (mps(" my x obj -1"), 6, "pairs"),
    (mps(rest="SOS\n S1\n  y 1"), 12, "y 1"),
    (mps(rest="QCMATRIX c\n x x 1"), 10, "QCMATRIX"),
]


def saved(folder, text):
    path = folder / ("in.mps" if "ROWS" in text else "in.lp")
    path.write_bytes(text.encode("latin-1"))
    return path


@pytest.mark.parametrize(("text", "best"), READ)
def test_the_optimum(tmp_path, text, best):
    path = saved(tmp_path, text)
    assert solved(bq.reformulate(path).model) == pytest.approx(best)
    assert bq.solve(path).objective == pytest.approx(best)


@pytest.mark.parametrize("case", UNCLEAR)
def test_where_solvers_differ_the_refusal_gives_an_edit_that_works(tmp_path, case):
    with pytest.raises(bq.InvalidFile, match=f"line {case.line}: .*{case.advice}"):
        bq.reformulate(saved(tmp_path, case.text))
    edited = saved(tmp_path, case.text.replace(case.old, case.new))
    assert solved(bq.reformulate(edited).model) == pytest.approx(case.best)


def test_a_negative_upper_bound_keeps_the_lower_one_of_a_known_writer(tmp_path):
    rest = "BOUNDS\n UP b z -1"
    for text in mps(rest=rest, head=BY_SCIP), lp(CAP, "Bounds\n z <= -1"):
        assert read(saved(tmp_path, text)).matrix.lower.tolist() == [0, 0]


@pytest.mark.parametrize(("text", "line", "cause"), REFUSED)
def test_a_refusal_has_its_line_and_its_cause(tmp_path, text, line, cause):
    with pytest.raises(bq.InvalidFile, match=f"line {line}: .*{cause}"):
        bq.reformulate(saved(tmp_path, text))


@pytest.mark.parametrize("lines_before", [0, 20_000])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_names_come_through_each_encoding(tmp_path, encoding, lines_before):
    names = ["x", "xé", "xè", "x€", "x…", "xà", "xÅ"]
    text = "\\ plain\n" * lines_before + lp(" c:\xa0x <= 1", goal=" + ".join(names))
    (path := tmp_path / "in.lp").write_bytes(f"{text}\x1a".encode(encoding))
    assert read(path).columns == names


def test_another_declared_encoding_is_refused_until_it_is_saved_as_utf_8(tmp_path):
    text = "\\ENCODING=Shift_JIS\n" + lp(" c: 表 + x <= 1", goal="表 + x")
    (path := tmp_path / "in.lp").write_bytes(text.encode("shift_jis"))
    with pytest.raises(bq.InvalidFile, match="Shift_JIS; save it as UTF-8"):
        read(path)
    path.write_bytes(text.encode())
    assert read(path).columns == ["表", "x"]


def test_no_two_bytes_of_an_unknown_encoding_become_one_name(tmp_path):
    names = [f"x{chr(byte)}" for byte in range(128, 256)]
    text = lp(" c: x\x80 <= 1", goal=" + ".join(names))
    assert len(read(saved(tmp_path, text)).columns) == len(names)


def test_the_report_tells_of_all_that_was_rewritten(tmp_path):
    assert "1 semi-continuous" in str(bq.reformulate(saved(tmp_path, READ[4][0])))
    assert "1 piecewise-linear" in str(bq.reformulate(saved(tmp_path, READ[16][0])))


def test_the_report_tells_of_members_that_are_only_in_sets(tmp_path):
    text = lp(CAP, "SOS\n s: S1:: x:1 z:2 u:3 v:4", "x + z + 0 u + 0 v")
    done = bq.reformulate(saved(tmp_path, text), bound=100)
    assert "the infinite bounds of 2 variables with no cost and no row" in str(done)


def test_a_tiny_coefficient_in_an_indicator_counts_or_is_refused(tmp_path):
    rest = "Bounds\n x <= 1e11\n z = 1\nBinaries\n z"
    text = lp(" i: z = 1 -> 5e-10 x <= 40", rest, "x")
    assert bq.solve(saved(tmp_path, text)).objective == pytest.approx(8e10)
    with pytest.raises(bq.InvalidInput, match="of x, in the indicator i"):
        bq.reformulate(saved(tmp_path, text.replace("<= 40", "+ y <= 40\n y <= 1")))


def test_a_derived_bound_is_no_hair_past_a_whole_number(tmp_path):
    done = bq.reformulate(
        saved(tmp_path, lp(" c: 0.1 x <= 0.7\n d: 0.1 z <= 0.7", SET))
    )
    assert set(map(abs, done.model.getLp().a_matrix_.value_)) <= {0.1, 1, 3, 7}


@pytest.mark.parametrize("seed", range(20))
def test_any_bytes_give_a_model_or_a_refusal(tmp_path, seed):
    rng = random.Random(seed)
    texts = [case[0] for case in READ + UNCLEAR + REFUSED]
    words = [
        *re.findall(r"\S+", " ".join(texts)),
        "\n",
        "\0",
        "1e999",
        "]",
        ".",
        "\xff",
    ]
    models = 0
    for _ in range(150):
        pieces = re.findall(r"\s+|\S+", text := rng.choice(texts))
        for _ in range(rng.randint(1, 3)):
            i, other = rng.randrange(len(pieces)), rng.choice(words)
            pieces[i] = rng.choice(
                ["", other, pieces[i] + other, f"{pieces[i]} {other}"]
            )
        (path := saved(tmp_path, text)).write_bytes("".join(pieces).encode("latin-1"))
        try:
            found = read(path)
        except bq.InvalidFile as error:
            assert re.search(r"line \d+:", str(error))
        else:
            models += 1
            assert len(found.columns) == len(found.matrix.lower) > 0
    assert models
