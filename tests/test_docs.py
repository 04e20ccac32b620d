"""Every example in the manual runs, and prints what the manual says.

A `python` block's output is the `text` block that follows it, where `...` matches
anything. A `console` block holds commands after `$ `, each with its output. The
blocks of a page share a namespace and a folder.
"""

import contextlib
import doctest
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import bicliques as bq
from bicliques import testing
from bicliques.core.limits import LIMITS
from tests.tools import has_latex

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.M | re.S)


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def check(expected, found, source):
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    same = doctest.OutputChecker().check_output(expected, found, flags)
    assert same, f"{source}\nprinted\n{found}"


def run_python(code, names):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        exec(code, names)
    return out.getvalue()


def run_command(command):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = command.replace("docs/examples", f"'{ROOT}'/docs/examples")
    options = {"shell": True, "text": True, "env": os.environ | {"PATH": path}}
    return subprocess.check_output(command, **options)


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if re.search("```(python|console)", p.read_text("utf-8"))],
    ids=page_name,
)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, code, output in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            check(output, run_python(code, names), code)
        elif language == "console":
            for command, output in re.findall(r"\$ (.*)\n((?:(?!\$ ).*\n)*)", code):
                if has_latex() or not command.startswith("pdflatex"):
                    check(output, run_command(command), command)


def test_every_example_script_is_run_by_a_page():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    run = set(re.findall(r"\$ python docs/examples/(\w+\.py)", text))
    assert run == {path.name for path in (ROOT / "docs/examples").glob("*.py")}


@pytest.mark.parametrize(
    "name",
    [
        "build",
        "depth",
        "discovery",
        "files",
        "hard",
        "last_run",
        "proofs",
        "public",
        "scale",
        "sets",
        "solve",
        "structure",
        "sums",
        "symbolic",
        "valve",
        "written",
        "whole",
    ],
)
def test_a_benchmark_prints_its_table(name):
    command = [sys.executable, "-m", f"tests.benchmarks.{name}", "--quick"]
    rows = subprocess.check_output(command, cwd=ROOT, text=True).count("|\n")
    assert rows >= 3


def test_links_lead_to_files_and_headings():
    for page in PAGES:
        for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text("utf-8")):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            assert target.exists(), (page, link)
            if anchor:
                headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.M)
                assert anchor in [re.sub(r"\W+", "-", h.lower()) for h in headings]


def test_the_reference_has_every_public_name():
    text = (ROOT / "docs/reference.md").read_text("utf-8")
    names = [*bq.__all__, *bq.covers.__all__, *testing.__all__]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", text)] == []


def test_the_limits_are_those_of_the_code():
    text = (ROOT / "docs/limits.md").read_text("utf-8")
    found = re.findall(r"^\| `(\w+)` \| ([\d,]+) \|", text, re.M)
    assert {name: int(size.replace(",", "")) for name, size in found} == LIMITS


def test_the_paper_s_results_name_tests_that_exist():
    text = (ROOT / "docs/paper.md").read_text("utf-8")
    named = re.findall(r"`([\w/]+)\.py::(\w+)`", text)
    assert named
    for path, test in named:
        assert f"def {test}(" in (ROOT / f"tests/{path}.py").read_text("utf-8")


def test_the_trusted_files_are_as_long_as_the_manual_says():
    text = (ROOT / "docs/architecture.md").read_text("utf-8")
    rows = re.findall(r"^\| .* \| `(\w+)/` (.*) \| ([\d,]+) \|$", text, re.M)
    assert rows
    for folder, names, said in rows:
        files = (ROOT / f"bicliques/{folder}/{x}.py" for x in re.findall(r"\w+", names))
        lines = sum(path.read_text("utf-8").count("\n") for path in files)
        assert abs(lines - int(said.replace(",", ""))) <= 100, (names, lines)
