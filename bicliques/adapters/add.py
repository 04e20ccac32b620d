"""`add_to`: the steps of `modelling`, with the adapter of the model's library."""

import gc
import warnings
from typing import Any

from bicliques.core.arguments import expect, require
from bicliques.core.cover import Cover
from bicliques.core.errors import (
    AmbiguityWarning,
    InvalidInput,
    ScaleWarning,
    WrongType,
)
from bicliques.formulations.choose import Codes, Formulator
from bicliques.modelling.align.entries import align
from bicliques.modelling.assemble.assembly import assemble
from bicliques.modelling.library import Adapter
from bicliques.modelling.read.arguments import read_arguments
from bicliques.modelling.solution.added import Added, AddedArray
from bicliques.modelling.solution.call import Call


def add_to(
    model: Any,
    thing: Any,
    *variables: Any,
    method: str = "auto",
    sense: str = "==",
    active: Any = None,
    name: str | None = None,
    cover: Cover | None = None,
    codes: Codes | None = None,
    along: Any = None,
    bounds: Any = None,
) -> Any:
    """Constrain a model's variables to a union of polytopes, or by a disjunction.

    Give a variable or affine expression for each coordinate; or, for a bare
    disjunction, a bounded one for each node. Arrays of them take one `thing` for all,
    or a sequence or mapping with one each. `active` is a binary that makes every
    coordinate 0 when it is off. `along` gives the axes that an unlabelled `thing` or
    `active` runs along. `bounds` is an upper bound or a (lower, upper) tuple for a bare
    disjunction's variables. The other options are those of `formulate`. The result is
    an `Added`, or for arrays an `AddedArray`.

    On any error the model is left as it was.

    >>> import highspy
    >>> from bicliques import piecewise
    >>> model = highspy.Highs()
    >>> model.silent()
    >>> x, y = model.addVariable(ub=15), model.addVariable()
    >>> added = add_to(model, piecewise([0, 10, 20], [0, 20, 30]), x, y)
    >>> _ = model.maximize(y)
    >>> round(model.val(y), 6), added.solution().piece
    (25.0, 1)
    """
    adapter = adapter_for(model)
    formulator = Formulator(method, cover, codes, sense)
    if name is not None and not expect("name", name, str):
        raise InvalidInput("name must not be empty")
    # Collecting garbage among the many new objects would take most of the time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        arguments = read_arguments(adapter, thing, variables, active, bounds)
        entries = align(arguments, along)
        assembly = assemble(adapter, entries, formulator) if entries.things else None
        for doubt in entries.doubts:
            warnings.warn(doubt, AmbiguityWarning, stacklevel=2)
        if assembly is None:
            return AddedArray(None)
        for doubt in formulator.doubts:
            warnings.warn(doubt, stacklevel=2)
        for caution in assembly.cautions:
            warnings.warn(caution, ScaleWarning, stacklevel=2)
        written = adapter.write(assembly.program, name)
        call = Call(adapter, arguments.bounds, entries, assembly, written)
    except BaseException:
        adapter.abandon()
        raise
    finally:
        if collecting:
            gc.enable()
    return Added(call, 0) if entries.keys is None else AddedArray(call)


def adapter_for(model: Any) -> Adapter:
    """The adapter of the library that a model, or a subclass of one, comes from.

    Each is imported only once its library is in use.
    """
    packages = {kind.__module__.partition(".")[0] for kind in type(model).__mro__}
    if "highspy" in packages:
        from bicliques.adapters.highspy import Highspy

        return Highspy(model)
    if "pyomo" in packages:
        from bicliques.adapters.pyomo import Pyomo

        return Pyomo(model)
    if "linopy" in packages:
        from bicliques.adapters.linopy import Linopy

        return Linopy(model)
    if "pulp" in packages:
        from bicliques.adapters.pulp import Pulp

        return Pulp(model)
    if "gurobipy" in packages:
        from bicliques.adapters.gurobipy import Gurobipy

        return Gurobipy(model)
    if "pyscipopt" in packages:
        from bicliques.adapters.pyscipopt import Pyscipopt

        return Pyscipopt(model)
    if "cvxpy" in packages or isinstance(model, list):
        require("cvxpy", "cvxpy")
        from bicliques.adapters.cvxpy import Cvxpy

        return Cvxpy(model)
    raise WrongType(
        "model must be one of highspy, pyomo, linopy, pulp, gurobipy, pyscipopt, or "
        f"for CVXPY a list of constraints, not a {type(model).__name__}"
    )
