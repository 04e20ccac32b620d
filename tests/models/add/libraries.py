"""Each modelling library behind the few calls that the conformance suite makes."""

import warnings
from contextlib import suppress
from math import inf

import numpy as np
import pytest

from tests import oracles


class Library:
    seconds = None
    keeps_bounds = False  # of a variable that is fixed

    def __init__(self):
        self.lib = pytest.importorskip(self.module)
        self.model, self.made = self.new(), 0

    def var(self, lower=-inf, upper=inf, binary=False, name=None):
        self.made += 1
        return self.variable(name or f"v{self.made}", lower, upper, binary)

    def binary(self):
        return self.var(0, 1, binary=True)

    def array(self, count, lower, upper):
        """The library's own kind of array, and its entries."""
        entries = [self.var(lower, upper) for _ in range(count)]
        return np.array(entries, object), entries

    def limit(self, seconds):
        """Stop each solve after this long."""
        self.seconds = seconds

    def reopen(self):
        """Let a solved model be changed."""

    def delete_row(self, row):
        """Of one that `require` returned."""
        raise NotImplementedError

    def delete_variable(self, variable):
        """Of one that nothing uses; some libraries then have nothing to delete."""

    def fix(self, variable, value):
        self.bound(variable, value, value)

    def unfix(self, variable, lower, upper):
        self.bound(variable, lower, upper)

    def names(self):
        """Those of the variables, then those of the constraints."""
        raise NotImplementedError


def _none_if_infinite(*bounds):
    return [None if abs(bound) == inf else bound for bound in bounds]


class Highspy(Library):
    module = "highspy"
    new = staticmethod(oracles.quiet_model)
    columns = rows = ()  # whose numbers highspy updates on deleting

    def variable(self, name, lower, upper, binary):
        add = self.model.addIntegral if binary else self.model.addVariable
        self.columns = [*self.columns, add(lb=lower, ub=upper, name=name)]
        return self.columns[-1]

    def require(self, constraint):
        self.rows = [*self.rows, self.model.addConstr(constraint)]
        return self.rows[-1]

    def delete_row(self, row):
        self.model.removeConstr(row, self.rows)

    def delete_variable(self, variable):
        self.model.deleteVariable(variable, self.columns)

    def bound(self, variable, lower, upper):
        self.model.changeColBounds(variable.index, lower, upper)

    def minimize(self, objective):
        self.model.setObjective(1.0 * objective)
        self.model.setOptionValue("time_limit", float(self.seconds or inf))
        return self.model.getObjectiveValue() if oracles.is_solved(self.model) else None

    def value(self, expression):
        return self.model.val(expression)

    def names(self):
        lp = self.model.getLp()
        return [
            [(names[i:] or [""])[0] or i for i in range(count)]
            for names, count in (
                (lp.col_names_, lp.num_col_),
                (lp.row_names_, lp.num_row_),
            )
        ]


class Pyomo(Library):
    module, keeps_bounds = "pyomo.environ", True

    def new(self):
        self.root = self.lib.ConcreteModel()
        self.root.rules = self.lib.ConstraintList()
        return self.root

    def variable(self, name, lower, upper, binary):
        domain = self.lib.Binary if binary else self.lib.Reals
        made = self.lib.Var(
            bounds=tuple(_none_if_infinite(lower, upper)), domain=domain
        )
        self.root.add_component(name, made)
        return made

    def array(self, count, lower, upper):
        self.made += 1
        made = self.lib.Var(range(count), bounds=(lower, upper))
        self.root.add_component(f"v{self.made}", made)
        return made, list(made.values())

    def require(self, constraint):
        return self.root.rules.add(constraint)

    def delete_row(self, row):
        del self.root.rules[row.index()]

    def delete_variable(self, variable):
        self.root.del_component(variable)

    def bound(self, variable, lower, upper):
        variable.bounds = lower, upper

    def fix(self, variable, value):
        variable.fix(value)

    def unfix(self, variable, *_):
        variable.unfix()

    def minimize(self, objective):
        self.root.del_component("goal")
        self.root.goal = self.lib.Objective(expr=objective)
        result = self.lib.SolverFactory("appsi_highs").solve(
            self.root, load_solutions=False
        )
        if not self.lib.check_optimal_termination(result):
            return None
        self.root.solutions.load_from(result)
        return self.value(objective)

    def value(self, expression):
        return self.lib.value(expression)

    def names(self):
        kinds = self.lib.Var, self.lib.Constraint
        return [[x.name for x in self.root.component_data_objects(k)] for k in kinds]


class PyomoBlock(Pyomo):
    def new(self):
        super().new().plant = self.lib.Block([1, 2])
        return self.root.plant[2]


class Linopy(Library):
    module, keeps_bounds = "linopy", True

    def new(self):
        return self.lib.Model()

    def variable(self, name, lower, upper, binary):
        options = {"binary": True} if binary else {"lower": lower, "upper": upper}
        return self.model.add_variables(name=name, **options)

    def array(self, count, lower, upper):
        made = self.model.add_variables(lower, upper, coords={"i": np.arange(count)})
        return made, [made.isel(i=i, drop=True) for i in range(count)]

    def require(self, constraint):
        self.made += 1
        return self.model.add_constraints(constraint, name=f"row{self.made}")

    def delete_row(self, row):
        self.model.remove_constraints(row.name)

    def delete_variable(self, variable):
        self.model.variables.remove(variable.name)

    def bound(self, variable, lower, upper):
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            variable.lower, variable.upper = -inf, inf
            variable.lower, variable.upper = lower, upper

    def fix(self, variable, value):
        variable.fix(value)

    def unfix(self, variable, *_):
        variable.unfix()

    def minimize(self, objective):
        self.model.add_objective(1.0 * objective, overwrite=True)
        _, condition = self.model.solve("highs", io_api="direct", output_flag=False)
        return self.model.objective.value if condition == "optimal" else None

    def value(self, expression):
        return float((1.0 * expression).solution)

    def names(self):
        return list(self.model.variables), list(self.model.constraints)


class Pulp(Library):
    module = "pulp"

    def new(self):
        return self.lib.LpProblem("test")

    def variable(self, name, lower, upper, binary):
        kind = "Binary" if binary else "Continuous"
        return self.model.add_variable(name, *_none_if_infinite(lower, upper), kind)

    def require(self, constraint):
        self.made += 1
        self.model += constraint, f"row{self.made}"
        return f"row{self.made}"

    def delete_row(self, row):
        del self.model._constraints[row]

    def bound(self, variable, lower, upper):
        variable.bounds(lower, upper)
        with suppress(AttributeError):  # PuLP 4 keeps no other bounds
            variable._lowbound_original, variable._upbound_original = lower, upper

    def fix(self, variable, value):
        variable.setInitialValue(value)
        variable.fixValue()

    def unfix(self, variable, *ends):
        variable.unfixValue()
        variable.bounds(*ends)

    @property
    def keeps_bounds(self):
        return hasattr(self.model, "_constraints")

    def minimize(self, objective):
        self.model.setObjective(1.0 * objective)
        self.model.solve(self.lib.HiGHS(msg=False))
        solved = self.model.solverModel.getModelStatus().name == "kOptimal"
        return self.value(objective) if solved else None

    def value(self, expression):
        return expression.value()

    def names(self):
        return [
            [x.name for x in xs]
            for xs in (self.model.variables(), self.model.constraints())
        ]


def has_cbc():
    return hasattr(pytest.importorskip("pulp"), "PULP_CBC_CMD")


class Cbc(Pulp):
    """PuLP 3 brings CBC with it."""

    def new(self):
        if not has_cbc():
            pytest.skip("PuLP 4 brings no CBC")
        return super().new()

    def minimize(self, objective):
        self.model.setObjective(1.0 * objective)
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            status = self.model.solve(
                self.lib.PULP_CBC_CMD(msg=False, timeLimit=self.seconds)
            )
        return self.value(objective) if status == self.lib.LpStatusOptimal else None


class Gurobipy(Library):
    module = "gurobipy"

    def new(self):
        return self.lib.Model(env=self.lib.Env(params={"OutputFlag": 0}))

    def variable(self, name, lower, upper, binary):
        return self.model.addVar(lower, upper, vtype="B" if binary else "C", name=name)

    def array(self, count, lower, upper):
        made = self.model.addMVar(count, lower, upper)
        return made, made.tolist()

    def require(self, constraint):
        return self.model.addConstr(constraint)

    def delete_row(self, row):
        self.model.update()
        self.model.remove(row)

    delete_variable = delete_row

    def bound(self, variable, lower, upper):
        variable.LB, variable.UB = lower, upper

    def minimize(self, objective):
        self.model.setObjective(objective)
        self.model.optimize()
        return self.model.ObjVal if self.model.Status == self.lib.GRB.OPTIMAL else None

    def value(self, expression):
        return (1.0 * expression).getValue()

    def names(self):
        self.model.update()
        variables, rows = self.model.getVars(), self.model.getConstrs()
        return [v.VarName for v in variables], [row.ConstrName for row in rows]


class Pyscipopt(Library):
    module = "pyscipopt"

    def new(self):
        model = self.lib.Model()
        model.hideOutput()
        return model

    def variable(self, name, lower, upper, binary):
        return self.model.addVar(
            name, "B" if binary else "C", *_none_if_infinite(lower, upper)
        )

    def array(self, count, lower, upper):
        made = self.model.addMatrixVar(count, lb=lower, ub=upper)
        return made, list(made)

    def reopen(self):
        self.model.freeTransform()

    def require(self, constraint):
        self.model.freeTransform()
        return self.model.addCons(constraint)

    def delete_row(self, row):
        self.model.delCons(row)

    def delete_variable(self, variable):
        self.model.delVar(variable)

    def bound(self, variable, lower, upper):
        self.model.chgVarUb(variable, None)
        self.model.chgVarLb(variable, lower)
        self.model.chgVarUb(variable, upper)

    def minimize(self, objective):
        self.model.freeTransform()
        self.model.setObjective(objective)
        self.model.setParam("limits/time", self.seconds or 1e20)
        self.model.optimize()
        return self.model.getObjVal() if self.model.getStatus() == "optimal" else None

    def value(self, expression):
        return self.model.getVal(expression)

    def names(self):
        return [
            [x.name for x in xs] for xs in (self.model.getVars(), self.model.getConss())
        ]


class Cvxpy(Library):
    module = "cvxpy"
    new = list

    def variable(self, name, lower, upper, binary):
        options = {"boolean": True} if binary else {"bounds": [lower, upper]}
        return self.lib.Variable(name=name, **options)

    def array(self, count, lower, upper):
        made = self.lib.Variable(count, bounds=[lower, upper])
        return made, [made[i] for i in range(count)]

    def require(self, constraint):
        self.model.append(constraint)
        return constraint

    def delete_row(self, row):
        self.model[:] = [one for one in self.model if one is not row]

    def bound(self, variable, lower, upper):
        """Its declared bounds cannot change, so they are wide and rows narrow them."""
        self.held = getattr(self, "held", {})
        for row in self.held.get(variable.id, ()):
            self.delete_row(row)
        rows = variable >= lower, variable <= upper
        self.held[variable.id] = list(map(self.require, rows))

    def minimize(self, objective):
        problem = self.lib.Problem(self.lib.Minimize(objective), self.model)
        problem.solve(solver="HIGHS")
        return problem.value if problem.status == "optimal" else None

    def value(self, expression):
        return float(expression.value)

    def names(self):
        variables = {v.id: v.name() for row in self.model for v in row.variables()}
        return list(variables.values()), [row.id for row in self.model]


ALL = [Highspy, Pyomo, PyomoBlock, Linopy, Pulp, Gurobipy, Pyscipopt, Cvxpy]
