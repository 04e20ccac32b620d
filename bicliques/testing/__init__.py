"""Property-testing for constructions: Hypothesis strategies, and the lemmas as laws."""

from bicliques.core.arguments import require

require("hypothesis", "testing")

from bicliques.testing import laws  # noqa: E402
from bicliques.testing.checking import (  # noqa: E402
    check_construction,
    check_formulation,
)
from bicliques.testing.composed import composed_covers  # noqa: E402
from bicliques.testing.laws import Law, law  # noqa: E402
from bicliques.testing.search import Counterexample  # noqa: E402
from bicliques.testing.strategies import (  # noqa: E402
    covers,
    disjunctions,
    graphs,
    gray_codes,
    grid_triangulations,
    grids,
    sosks,
)

__all__ = [
    "Counterexample",
    "Law",
    "check_construction",
    "check_formulation",
    "composed_covers",
    "covers",
    "disjunctions",
    "graphs",
    "gray_codes",
    "grid_triangulations",
    "grids",
    "law",
    "laws",
    "sosks",
]
