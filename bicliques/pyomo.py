"""Import this to register the Pyomo transformation "bicliques.reformulate"."""

from typing import Any

from bicliques.core.arguments import require
from bicliques.models.reformulate.reformulate import reformulate
from bicliques.models.reformulate.report import Reformulated

__all__ = ["Reformulate"]

_core = require("pyomo.core", "pyomo")


@_core.TransformationFactory.register(
    "bicliques.reformulate", doc="Replace special ordered sets by rows and binaries."
)
class Reformulate(_core.Transformation):  # type: ignore[misc, name-defined]
    """It takes the options of `bicliques.reformulate`."""

    def _apply_to(
        self, model: Any, method: str = "auto", bound: float | None = None
    ) -> Reformulated:
        return reformulate(model, method=method, bound=bound)
