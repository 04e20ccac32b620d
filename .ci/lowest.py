"""Print the lowest release of each dependency, and of those of the extras named."""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = [project["optional-dependencies"][name] for name in sys.argv[1:]]
for group in (project["dependencies"], *extras):
    print(*(requirement.replace(">=", "==") for requirement in group))
