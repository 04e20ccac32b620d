"""Property tests are seeded and quick. `--hypothesis-profile thorough` is neither.

`--sample N` runs every test on at most N of its cases, and draws half the examples.
"""

import os
from collections import defaultdict
from importlib.util import find_spec
from random import Random

import pytest
from hypothesis import HealthCheck, settings

os.environ["MPLBACKEND"] = "Agg"

_common = {"deadline": None, "database": None, "suppress_health_check": HealthCheck}
settings.register_profile("quick", max_examples=60, derandomize=True, **_common)
settings.register_profile("thorough", max_examples=600, derandomize=False, **_common)
settings.load_profile("quick")
settings.register_profile("sample", max_examples=30, derandomize=True, **_common)


class WithoutPpl:
    """ppl has no release for Windows. A test that fails for want of it is skipped."""

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item):
        report = yield
        if report.failed and "this needs ppl" in report.longreprtext + report.capstderr:
            report.outcome, report.longrepr = "skipped", (str(item.path), 0, "no ppl")
        return report


def pytest_addoption(parser):
    parser.addoption("--sample", type=int, metavar="N", help="cases of each test")


def pytest_configure(config):
    if config.getoption("sample"):
        settings.load_profile("sample")
    if not find_spec("ppl"):  # as a plugin, it sees the package's doctests too
        config.pluginmanager.register(WithoutPpl())


def pytest_collection_modifyitems(config, items):
    if not (most := config.getoption("sample")):
        return
    cases = defaultdict(list)
    for item in items:
        cases[item.nodeid.partition("[")[0]].append(item)
    kept = set()
    for test, some in cases.items():
        kept.update(Random(test).sample(some, min(most, len(some))))
    config.hook.pytest_deselected(items=[item for item in items if item not in kept])
    items[:] = [item for item in items if item in kept]
