"""Small, ideal mixed-integer formulations of disjunctions, from biclique covers."""

from bicliques import covers, disjunctions, graphs
from bicliques.algebra.group_by_blocks import group_by_blocks
from bicliques.algebra.induction import by_induction
from bicliques.algebra.lift import lift
from bicliques.algebra.pack import pack
from bicliques.algebra.product import product
from bicliques.algebra.prune import prune
from bicliques.algebra.reflect_double import reflect_double
from bicliques.algebra.relabel import relabel
from bicliques.algebra.restrict import restrict
from bicliques.algebra.stick import stick
from bicliques.algebra.union import union
from bicliques.compat import moved
from bicliques.constraints.grids import (
    Grid,
    GridTriangulation,
    grid,
    grid_triangulation,
    simplex_grid,
)
from bicliques.constraints.lines import cardinality, sos1, sos2, sosk
from bicliques.core import hooks
from bicliques.core.cover import Biclique, Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import (
    AmbiguityWarning,
    BicliquesError,
    FileError,
    InvalidCover,
    InvalidFile,
    InvalidFormulation,
    InvalidInput,
    InvalidScheme,
    MissingExtra,
    NotColourable,
    NotPairwise,
    OutOfTime,
    ScaleWarning,
    SolverError,
    TooLarge,
    Undecided,
    UnknownLabel,
    WrongType,
)
from bicliques.core.graph import Graph
from bicliques.core.scheme import Scheme
from bicliques.core.verification import uncovered
from bicliques.covers.colouring import Colouring, common_biclique
from bicliques.formulations.analysis import compare, fixed_by
from bicliques.formulations.choose import formulate, methods
from bicliques.formulations.formulation import Formulation, Size
from bicliques.formulations.ideal import Idealness, is_ideal
from bicliques.geometry.approximation import Approximation, Band, approximate, enclose
from bicliques.geometry.breakpoints import multilinear, piecewise, piecewise_grid
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.meshes import piecewise_mesh, polytopes
from bicliques.geometry.planar import internal_vertices, make_pairwise
from bicliques.geometry.rooms import free_space
from bicliques.geometry.tables import piecewise_table
from bicliques.geometry.tariffs import steps, tiers
from bicliques.geometry.union import PolytopeUnion
from bicliques.models.add.add_to import add_to
from bicliques.models.added.added import Added, AddedArray
from bicliques.models.added.solution import Solution
from bicliques.models.reformulate.reformulate import reformulate
from bicliques.models.reformulate.report import Reformulated
from bicliques.models.solve.solve import Solved, solve
from bicliques.render.explain import explain
from bicliques.render.latex import for_a_notebook, latex
from bicliques.render.plot import plot
from bicliques.render.proof import Proof, proof
from bicliques.render.tikz import tikz
from bicliques.search.bounds import lower_bound, lower_bounds
from bicliques.search.exact import cover_of_depth
from bicliques.search.find import find_cover
from bicliques.search.minimum import MinimumCover, minimum_cover
from bicliques.storage.saved import load, save
from bicliques.storage.source import source
from bicliques.symbolic.cover import SymbolicCover
from bicliques.symbolic.disjunction import SymbolicDisjunction
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.verification import verify

__version__ = "0.6.0"

hooks.union, hooks.product, hooks.latex = union, product, for_a_notebook
moved.install()

__all__ = [
    "Added",
    "AddedArray",
    "AmbiguityWarning",
    "Approximation",
    "Band",
    "Biclique",
    "BicliquesError",
    "Colouring",
    "Cover",
    "Disjunction",
    "FileError",
    "Formulation",
    "Graph",
    "Grid",
    "GridTriangulation",
    "Idealness",
    "InvalidCover",
    "InvalidFile",
    "InvalidFormulation",
    "InvalidInput",
    "InvalidScheme",
    "MinimumCover",
    "MissingExtra",
    "NotColourable",
    "NotPairwise",
    "OutOfTime",
    "PiecewiseLinear",
    "PolytopeUnion",
    "Proof",
    "Reformulated",
    "ScaleWarning",
    "Scheme",
    "Size",
    "Solution",
    "Solved",
    "SolverError",
    "SymbolicCover",
    "SymbolicDisjunction",
    "SymbolicGraph",
    "TooLarge",
    "Undecided",
    "UnknownLabel",
    "WrongType",
    "add_to",
    "approximate",
    "by_induction",
    "cardinality",
    "common_biclique",
    "compare",
    "cover_of_depth",
    "covers",
    "disjunctions",
    "enclose",
    "explain",
    "find_cover",
    "fixed_by",
    "formulate",
    "free_space",
    "graphs",
    "grid",
    "grid_triangulation",
    "group_by_blocks",
    "internal_vertices",
    "is_ideal",
    "latex",
    "lift",
    "load",
    "lower_bound",
    "lower_bounds",
    "make_pairwise",
    "methods",
    "minimum_cover",
    "multilinear",
    "pack",
    "piecewise",
    "piecewise_grid",
    "piecewise_mesh",
    "piecewise_table",
    "plot",
    "polytopes",
    "product",
    "proof",
    "prune",
    "reflect_double",
    "reformulate",
    "relabel",
    "restrict",
    "save",
    "simplex_grid",
    "solve",
    "sos1",
    "sos2",
    "sosk",
    "source",
    "steps",
    "stick",
    "tiers",
    "tikz",
    "uncovered",
    "union",
    "verify",
]
