"""Property-testing for constructions: Hypothesis strategies, and the lemmas as laws."""

from bicliques.testing import laws
from bicliques.testing.checking import (
    check_construction,
    check_formulation,
)
from bicliques.testing.composed import composed_covers
from bicliques.testing.laws import Law, law
from bicliques.testing.search import Counterexample
from bicliques.testing.strategies import (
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
