"""The modelling libraries. Each is imported only once a model of its own is met."""

from functools import cache, lru_cache
from importlib import import_module
from typing import Any, NamedTuple

from bicliques.core.arguments import require
from bicliques.core.errors import WrongType
from bicliques.models.libraries.adapter import Adapter, SetReader


class Library(NamedTuple):
    """Its `Adapter` and any `SetReader`, each as module:class within this package."""

    adapter: str
    set_reader: str | None = None


LIBRARIES = {  # by the package that a model's class comes from
    "highspy": Library("highspy:Highspy"),
    "pyomo": Library("pyomo.adapter:Pyomo", "pyomo.sets:PyomoSets"),
    "linopy": Library("linopy.adapter:Linopy", "linopy.sets:LinopySets"),
    "pulp": Library("pulp:Pulp", "pulp:PulpSets"),
    "gurobipy": Library("gurobipy:Gurobipy"),
    "pyscipopt": Library("pyscipopt:Pyscipopt"),
    "cvxpy": Library("cvxpy:Cvxpy"),
}


def library_of(model: Any) -> str | None:
    """That of a model, or of a subclass of one."""
    kind: type = type(model)
    return _library_of(kind)


@lru_cache(maxsize=64)
def _library_of(kind: type) -> str | None:
    packages = {base.__module__.partition(".")[0] for base in kind.__mro__}
    return next((name for name in LIBRARIES if name in packages), None)


@cache
def _loaded(place: str) -> Any:
    module, _, name = place.partition(":")
    return getattr(import_module(f"{__name__}.{module}"), name)


def adapter_for(model: Any) -> Adapter:
    name = library_of(model)
    if name is None and isinstance(model, list):
        require(name := "cvxpy", "cvxpy")
    if name is None:
        raise WrongType(
            "model must be one of highspy, pyomo, linopy, pulp, gurobipy, pyscipopt, "
            f"or for CVXPY a list of constraints, not a {type(model).__name__}"
        )
    adapter: Adapter = _loaded(LIBRARIES[name].adapter)(model)
    return adapter


def set_reader_for(model: Any) -> SetReader:
    name = library_of(model)
    if name is None or (place := LIBRARIES[name].set_reader) is None:
        raise WrongType(
            "reformulate takes a Pyomo, linopy or PuLP model, or the path of an .lp or "
            f".mps file, not a {type(model).__name__}; write that model to a file"
        )
    reader: SetReader = _loaded(place)(model)
    return reader
