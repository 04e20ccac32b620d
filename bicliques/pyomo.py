"""Import this to register the Pyomo transformation "bicliques.reformulate"."""

from bicliques.core.arguments import require

require("pyomo.core", "pyomo")

from bicliques.rewrite.readers.pyomo import Reformulate  # noqa: E402

__all__ = ["Reformulate"]
