"""What each solver makes of a file: its optimum, or why it has none."""

import math
import re
import shutil
import subprocess
import warnings
from pathlib import Path

import bicliques as bq
from tests import oracles

NONE = "no optimum"  # solvers do not all tell infeasible from unbounded


def agree(found, best):
    if NONE in (found, best):
        return found == best
    return math.isclose(found, best, rel_tol=1e-5, abs_tol=1e-4)


def by_us(path):
    with warnings.catch_warnings(action="error"):
        model = bq.reformulate(path).model
    model.setOptionValue("mip_rel_gap", 0.0)
    return model.getObjectiveValue() if oracles.is_solved(model) else NONE


def by_highs(path):
    model = oracles.quiet_model()
    assert int(model.readModel(str(path))) >= 0
    return model.getObjectiveValue() if oracles.is_solved(model) else NONE


def by_scip(path):
    import pyscipopt

    (model := pyscipopt.Model()).hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/totalnodes", 100_000)  # so that no search goes on for ever
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else NONE


def by_gurobi(path):
    import gurobipy

    with (
        gurobipy.Env(params={"OutputFlag": 0, "MIPGap": 0}) as env,
        gurobipy.read(str(path), env) as model,
    ):
        model.optimize()
        return model.ObjVal if model.Status == gurobipy.GRB.OPTIMAL else NONE


def by_cbc(path):
    """It ignores OBJSENSE, and so must be told to maximise an .mps file."""
    is_told = "\nOBJSENSE\n" in Path(path).read_text("utf-8")
    answer = Path(path).with_suffix(".answer")
    answer.unlink(missing_ok=True)
    command = [shutil.which("cbc"), path, *["max"] * is_told, "solve", "solu", answer]
    subprocess.run(command, capture_output=True, check=True)
    found = re.match(r"Optimal - objective value (\S+)", answer.read_text("latin-1"))
    return float(found[1]) if found else NONE


def by_cplex(path):
    import cplex

    with cplex.Cplex() as model:
        for stream in "log", "error", "warning", "results":
            getattr(model, f"set_{stream}_stream")(None)
        model.parameters.mip.tolerances.mipgap.set(0)
        model.read(str(path))
        model.solve()
        is_optimal = model.solution.get_status() in (1, 101, 102)
        return model.solution.get_objective_value() if is_optimal else NONE


def by_xpress(path):
    import xpress

    with warnings.catch_warnings(action="ignore"):  # of its free licence
        model = xpress.problem()
    model.setControl({"outputlog": 0, "miprelstop": 0})
    model.readProb(str(path))
    is_optimal = model.optimize()[1] == xpress.SolStatus.OPTIMAL
    return model.attributes.objval if is_optimal else NONE


USUAL = {"ours": by_us, "HiGHS": by_highs, "Gurobi": by_gurobi, "SCIP": by_scip}
OTHERS = {"CBC": by_cbc, "CPLEX": by_cplex, "Xpress": by_xpress}
