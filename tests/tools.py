"""Programs that some tests use, where the machine has them."""

import shutil
import subprocess


def has_latex():
    found = shutil.which("pdflatex") and shutil.which("kpsewhich")
    command = ["kpsewhich", "tikz.sty"]
    return bool(found and subprocess.run(command, capture_output=True).stdout)


def uncited(cover):
    """A symbolic closed form as a user would compose it, with no theorem to rest on."""
    return cover.noting(closed_form=None)
