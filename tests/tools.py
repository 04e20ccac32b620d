"""Programs that some tests use, where the machine has them."""

import functools
import inspect
import os
import shutil
import signal
import subprocess
import sys

from attrs import evolve

import bicliques as bq


def has_latex():
    found = shutil.which("pdflatex") and shutil.which("kpsewhich")
    command = ["kpsewhich", "tikz.sty"]
    return bool(found and subprocess.run(command, capture_output=True).stdout)


def add_pulp_set(model, k, name, weights):
    """PuLP 3 has its sets in dicts, and PuLP 4 has a method."""
    import pulp

    if hasattr(model, "add_sos_group"):
        kind = getattr(pulp._rustcore.SosKind, f"Sos{k}")
        model.add_sos_group(kind, str(name), weights)
    else:
        (model.sos1 if k == 1 else model.sos2)[name] = weights


def uncited(cover):
    """A symbolic closed form as a user would compose it, with no theorem to rest on."""
    return bq.SymbolicCover.implicit(evolve(cover.derivation, cited=None))


def in_its_own_process(test):
    """For a test that sends a signal, which could otherwise end the whole run."""

    @functools.wraps(test)
    def run(*given, **named):
        if os.environ.get("IS_ALONE"):
            # A shell's background job would ignore Ctrl-C.
            signal.signal(signal.SIGINT, signal.default_int_handler)
            return test(*given, **named)
        command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
        command.append(f"{inspect.getfile(test)}::{test.__name__}")
        env = os.environ | {"IS_ALONE": "1"}
        done = subprocess.run(command, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr

    return run
