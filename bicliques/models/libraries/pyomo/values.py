"""Whether a Pyomo model's values are a solution.

Pyomo keeps no status on a model, and a solve that finds nothing leaves the old values.
If it proved the model infeasible, those must break a row or a bound.
"""

from typing import Any
from weakref import WeakKeyDictionary

from pyomo import core
from pyomo.core.staleflag import StaleFlagManager
from pyomo.repn import generate_standard_repn

from bicliques.models.libraries.adapter import is_broken, not_a_solution

# A check reads the whole model, so it is made once a solve, and not once a curve.
_checked: WeakKeyDictionary[Any, tuple[int, int]] = WeakKeyDictionary()


def check_values(model: Any) -> None:
    if _checked.get(model) == (traces := _traces_of_solves(model)):
        return
    free = [x for x in model.component_data_objects(core.Var) if not x.fixed]
    # Values that are not stale come from the last solve, which may have been of just
    # one block. Then only the rows on those variables are its to satisfy.
    fresh = [x for x in free if not x.stale]
    for x in fresh or free:
        if x.value is not None and is_broken(_excess(x.value, x), [(1, x.value)]):
            raise not_a_solution(f"the bounds of {x.name}")
    for row in model.component_data_objects(core.Constraint, active=True):
        form = generate_standard_repn(row.body, quadratic=False)
        variables = (*form.linear_vars, *form.nonlinear_vars)
        if not (fresh and any(x.stale for x in variables)) and not _holds(row, form):
            raise not_a_solution(row.name)
    _checked[model] = traces


def _traces_of_solves(model: Any) -> tuple[int, int]:
    """A solver that is called directly marks all values stale. One that goes by files
    does so if it loads a solution, and empties the model's solutions if it has none."""
    return StaleFlagManager.get_flag(None), len(getattr(model, "solutions", ()))


def _holds(row: Any, form: Any) -> bool:
    """`form` is the standard form of its body."""
    values = [x.value for x in form.linear_vars]
    rest = 0 if form.is_linear() else core.value(form.nonlinear_expr, exception=False)
    terms = [*zip(form.linear_coefs, values, strict=True), (1, rest)]
    if any(value is None for _, value in terms):
        return False
    body = form.constant + sum(c * value for c, value in terms)
    return not is_broken(_excess(body, row), [*terms, (1, form.constant)])


def _excess(value: float, limited: Any) -> float:
    """By how much a value is outside the limits of a row or a variable."""
    lower, upper = limited.lb, limited.ub
    below = 0.0 if lower is None else lower - value
    return max(below, 0.0 if upper is None else value - upper)
