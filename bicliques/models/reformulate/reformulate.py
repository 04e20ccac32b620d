"""`reformulate`, for a model of some library or for a file."""

import os
from typing import Any

from bicliques.models.files.text import read
from bicliques.models.libraries import set_reader_for
from bicliques.models.libraries.adapter import collector_paused
from bicliques.models.reformulate.from_file import rewrite
from bicliques.models.reformulate.plan import Options, plan
from bicliques.models.reformulate.report import Reformulated, together


def reformulate(
    model_or_path: Any, *, method: str = "auto", bound: float | None = None
) -> Reformulated:
    """Replace a model's SOS1 and SOS2 constraints by rows and binaries.

    A Pyomo, linopy or PuLP model is changed in place. An .lp or .mps file, gzipped or
    not, is read into a new highspy model, and its piecewise-linear constraints are
    rewritten too. So are indicators, in a file or in linopy. The result has the
    `model`, and prints what was done.

    A member needs finite bounds, which are derived from the rows if they are not
    declared. `bound` is the size to assume, and enforce, where the rows imply none.
    On any error the model is left as it was.

    >>> import pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.x = pyo.Var(range(5), within=pyo.NonNegativeReals)
    >>> model.total = pyo.Constraint(expr=sum(model.x.values()) == 1)
    >>> model.curve = pyo.SOSConstraint(var=model.x, sos=2)
    >>> reformulate(model)
    rewrote 1 set and 0 indicators
    added 2 binaries, 0 continuous variables
    derived bounds for 0 variables
      curve: the members are the weights of a cover; ideal
    """
    options = Options.of(method, bound)
    with collector_paused():
        if isinstance(model_or_path, str | os.PathLike):
            return rewrite(read(model_or_path), options)
        reader = set_reader_for(model_or_path)
        # Every part is planned before any is written, so an error changes nothing.
        plans = [plan(part, options) for part in reader.parts()]
        for i, made in enumerate(plans):
            reader.write(i, made.program, made.bounds.best)
        reader.remove_sets()
    return together(model_or_path, (made.report for made in plans))
