"""One wrapper makes every call to HiGHS, and checks it."""

import ast
from pathlib import Path

import highspy
import numpy as np
import pytest

import bicliques as bq
from bicliques.core import highs

PACKAGE = Path(bq.__file__).parent
OTHER_SOLVERS = "gurobipy.py", "pyscipopt.py", "pulp.py"  # whose methods are alike


def test_no_other_module_calls_it():
    own = {x for x in dir(highspy.Highs) if x != x.lower()} | {"HighsVarType"}
    found = [
        (path.name, node.attr)
        for path in PACKAGE.rglob("*.py")
        if path.parent.name != "highs" and path.name not in OTHER_SOLVERS
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute)
        and (node.attr in own or ast.unparse(node).endswith("model.run"))
    ]
    assert found == []


def test_the_wrapper_drops_nothing_that_a_call_returns():
    dropped = [
        (path.name, node.lineno)
        for path in (PACKAGE / "core" / "highs").glob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Expr)
        and isinstance(node.value, ast.Call)
        and hasattr(highspy.Highs, getattr(node.value.func, "attr", ""))
    ]
    assert dropped == []


ONE, NINTH = np.ones(1), np.array([8])


@pytest.mark.parametrize(
    "call",
    [
        lambda model: highs.name(model, [(8, "x")]),
        lambda model: highs.name(model, [], [(8, "c")]),
        lambda model: highs.set_costs(model, ONE, NINTH),
        lambda model: highs.set_bounds(model, NINTH, ONE, ONE),
        lambda model: highs.set_kinds(model, NINTH, integer=True),
        lambda model: highs.set_row_limits(model, 8, 0, 1),
        lambda model: highs.set_options(model, time_limit=-1.0),
        lambda model: highs.option(model, "no such option"),
        lambda model: highs.columns(model, [8]),
    ],
)
def test_a_call_that_fails_is_an_error(call):
    highs.add_columns(model := highs.quiet(), 0 * ONE, ONE)
    with pytest.raises(bq.SolverError, match="HiGHS could not"):
        call(model)
