"""`reformulate`, and the reader for each kind of model."""

import os
from importlib import import_module
from typing import Any

from bicliques.adapters.common import collector_paused
from bicliques.core.errors import WrongType
from bicliques.rewrite.plan import Options
from bicliques.rewrite.report import Reformulated


def reformulate(
    model_or_path: Any, *, method: str = "auto", bound: float | None = None
) -> Reformulated:
    """Replace a model's SOS1 and SOS2 constraints by rows and binaries.

    A Pyomo, linopy or PuLP model is changed in place. An .lp or .mps file, gzipped or
    not, is read into a new highspy model, and its indicator constraints are rewritten
    too. The result has the `model`, and prints what was done.

    A member needs finite bounds, which are derived from the rows if they are not
    declared. `bound` is the size to assume, and enforce, where the rows imply none.
    On any error the model is left as it was.

    >>> import pulp
    >>> model = pulp.LpProblem("pick", pulp.LpMaximize)
    >>> x = [model.add_variable(f"x{i}", 0) for i in range(5)]
    >>> model += pulp.lpSum(x) == 1
    >>> model.sos2["curve"] = {one: i for i, one in enumerate(x)}
    >>> reformulate(model)
    rewrote 1 set and 0 indicators
    added 2 binaries, 0 continuous variables
    derived bounds for 0 variables
      curve: the members are the weights of a cover; ideal
    """
    options = Options.of(method, bound)
    with collector_paused():
        done: Reformulated = _reader(model_or_path).rewrite(model_or_path, options)
    return done


def _reader(model: Any) -> Any:
    """Each is imported only once its library is in use."""
    if isinstance(model, str | os.PathLike):
        return import_module("bicliques.rewrite.readers.files")
    packages = {kind.__module__.partition(".")[0] for kind in type(model).__mro__}
    for name in packages & {"pyomo", "linopy", "pulp"}:
        return import_module(f"bicliques.rewrite.readers.{name}")
    raise WrongType(
        "reformulate takes a Pyomo, linopy or PuLP model, or the path of an .lp or "
        f".mps file, not a {type(model).__name__}; write that model to a file"
    )
