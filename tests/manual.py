"""The examples of a manual, and how to run one.

A `python` block's output is the `text` block that follows it, where `...` matches
anything. A `console` block holds commands after `$ `, each with its output. The
blocks of a page share a namespace and a folder.

To pin the examples of a release, run

python -m tests.manual ITS_CHECKOUT tests/released/VERSION
"""

import contextlib
import doctest
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from tests.tools import has_latex

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.M | re.S)


class Block(NamedTuple):
    language: str
    code: str
    output: str


def pages_in(root):
    return [root / "README.md", *sorted((root / "docs").rglob("*.md"))]


def page_name(page, root=ROOT):
    return page.relative_to(root).as_posix()


def blocks_of(page):
    found = map(Block._make, BLOCK.findall(page.read_text("utf-8")))
    return [block for block in found if block.language in ("python", "console")]


def files_in(root):
    """The text of each file in docs/examples."""
    paths = sorted((root / "docs/examples").glob("*.*"))
    return {path.name: path.read_text("utf-8") for path in paths}


def check(expected, found, source):
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    same = doctest.OutputChecker().check_output(expected, found, flags)
    assert same, f"{source}\nprinted\n{found}"


def run_python(code, names):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        exec(code, names)
    return out.getvalue()


def run_command(command, examples):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = command.replace("docs/examples", f"'{examples}'")
    options = {"shell": True, "text": True, "env": os.environ | {"PATH": path}}
    return subprocess.check_output(command, **options)


def run_block(block, names, examples):
    """`examples` is the folder that stands for docs/examples."""
    if block.language == "python":
        check(block.output, run_python(block.code, names), block.code)
        return
    for command, output in re.findall(r"\$ (.*)\n((?:(?!\$ ).*\n)*)", block.code):
        if has_latex() or not command.startswith("pdflatex"):
            check(output, run_command(command, examples), command)


def pin(root, folder):
    pages = {page_name(x, root): blocks_of(x) for x in pages_in(root) if blocks_of(x)}
    text = json.dumps({"pages": pages, "files": files_in(root)}, indent=1)
    (folder / "manual.json").write_text(text + "\n")


if __name__ == "__main__":
    pin(*map(Path, sys.argv[1:]))
