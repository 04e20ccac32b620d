import subprocess
import sys

import pytest

import bicliques as bq
from bicliques.cli import main


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "triangle.json").write_text(
        '[[1, 2], [2, "c"], [1, "c"], ["c", [4, 4]]]'
    )
    (tmp_path / "flat.json").write_text('["ab", "bc"]')


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("sos2 9", "level 1: {1, 5, 9} | {3, 7}"),
        ("sos2 9", "    reflect_double: 9 nodes, depth 3"),
        ("sos1 1", "depth 0"),
        ("sosk 26 3", "6 binary, 26 continuous"),
        ("grid 5 5", "depth 4"),
        ("triangulation 8 8", "depth 7"),
        ("triangulation 4 4 --diagonals random --seed 3", "18 alternatives"),
        ("sets triangle.json", "not pairwise: the cover allows {1, 2, 'c'}"),
        ("sosk 12 3 --minimize 30", "depth 4, optimal"),
    ],
)
def test_a_command_prints_its_cover(command, expected, capsys):
    assert main(command.split()) == 0
    assert expected in capsys.readouterr().out


def test_files_and_latex(tmp_path, capsys):
    main(["grid", "3", "3", "--latex", "--save=c.json", "--plot=c.png", "--write=c.lp"])
    assert capsys.readouterr().out == bq.latex(bq.formulate(bq.grid(3, 3))) + "\n"
    assert bq.load("c.json") == bq.covers.multilinear(3, 3)
    assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")
    assert "lambda_9" in (tmp_path / "c.lp").read_text()


@pytest.mark.parametrize(
    "command",
    [
        "",
        "sos3 4",
        "sos2",
        "sos2 nine",
        "sos2 -1",
        "sos2 99999999999999999999999",
        "sosk 5 0",
        "triangulation 0 3 --diagonals random",
        "triangulation 3 3 --seed 1",
        "sos2 5 --minimize -1",
        "sos2 5 --minimize nan",
        "sos2 5 --standalone",
        "sos2 5 --save nowhere/c.json",
        "sos2 5 --write c.txt",
        "sos2 5 --plot c.doc",
        "sets missing.json",
        "sets flat.json",
        "sets .",
    ],
)
def test_a_mistake_gets_one_line_and_status_2(command, capsys):
    with pytest.raises(SystemExit) as caught:
        main(command.split())
    out, err = capsys.readouterr()
    assert (caught.value.code, out, len(err.splitlines())) == (2, "", 1)


def test_it_runs_as_a_module():
    command = [sys.executable, "-m", "bicliques", "sos2", "3"]
    assert "{1} | {3}" in subprocess.check_output(command, text=True)


def test_a_solution_on_standard_output_is_added_to_the_log(tmp_path):
    (tmp_path / "m.lp").write_text("max\n x\nst\n c: x <= 3\nend")
    (log := tmp_path / "log.txt").write_text("earlier\n")
    command = ["bicliques", "solve", "m.lp", "--solution", "/dev/stdout"]
    with log.open("a") as stream:
        subprocess.run([sys.executable, "-m", *command], stdout=stream, check=True)
    lines = [line for line in log.read_text().splitlines() if line[0] != "#"]
    assert lines[:4] == ["earlier", "x 3.0", "status optimal", "objective 3"]


def test_labels_that_differ_only_in_normal_form_are_one_node(tmp_path, capsys):
    (tmp_path / "forms.json").write_text(
        r'[["\u00e9", ["\u00e9"]], ["e\u0301", "b"], [["e\u0301"], "c"]]'
    )
    main(["sets", "forms.json"])
    assert "4 nodes, 3 alternatives" in capsys.readouterr().out
