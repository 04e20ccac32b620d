"""Print a requirements file: the lowest release of each dependency and extra, and the
tests' own tools."""

import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = project["optional-dependencies"]
UNUSED = ("bicliques", "import-linter", "mypy", "ruff")

for requirement in chain(project["dependencies"], *extras.values()):
    if requirement.startswith("gurobipy"):
        print("gurobipy==13.0.*")
    elif not requirement.startswith(UNUSED):
        print(requirement.replace(">=", "==", 1))  # any other is in its marker
