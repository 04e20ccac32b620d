"""The names and fields that earlier releases had, so that their pickles still load.

A pickle names each class by the module that it was then in, and holds the fields that
it then had. `TABLE` says where each went. `install` makes an old module importable
again, as a stand-in that looks its names up there.
"""

import sys
from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, NamedTuple

from bicliques.compat import symbolic, upgrades


class Now(NamedTuple):
    """An old module's names are in these `modules`, separated by spaces. Those that are
    `renamed` are under another name, which may be one in `upgrades`. The state of those
    that are `changed` goes through a function on its way in."""

    modules: str
    renamed: Mapping[str, str] = {}
    changed: Mapping[str, Callable[[dict[str, Any]], dict[str, Any]]] = {}


_LEMMAS = "product union reflect_double stick group_by_blocks lift relabel restrict"
_ALGEBRA = " ".join(f"algebra.{name}" for name in _LEMMAS.split())
_METHODS = (
    "biclique cardinality convex_combination disaggregated disaggregated_log "
    "incremental multiple_choice multiway zigzag"
)
_ADDED = Now(
    "models.added.added models.added.insertion compat.upgrades",
    {"Call": "Insertion"},
    {
        "Added": upgrades.added,
        "AddedArray": upgrades.added_array,
        "Call": upgrades.insertion,
    },
)
_PATTERNS = Now(
    "models.program.patterns models.program.program",
    {"Part": "Batch"},
    {"Pattern": upgrades.pattern, "Program": upgrades.program},
)

# By the old module's name within the package. A package must be listed to be passed
# through, even if it had no names of its own.
TABLE = {
    # Modules that are still there.
    "core.cover": Now(
        "core.cover compat.upgrades",
        {"Derivation": "Derivation"},
        {"Cover": upgrades.cover},
    ),
    "core.disjunction": Now(
        "core.disjunction", {}, {"Disjunction": upgrades.disjunction}
    ),
    "core.families": Now("core.families", {"Begun": "PartlyCovered"}),
    "core.relations": Now("core.relations", {"Pulled": "Pullback"}),
    "core.terms": Now(
        "core.terms compat.symbolic",
        {"_unflattened": "old_terms"},
        {"Term": upgrades.term},
    ),
    "formulations.template": Now(
        "formulations.template", {"Stated": "UserRows"}, {"Template": upgrades.template}
    ),
    "geometry.planar": Now("geometry.rooms"),
    "render.proof": Now("render.phrases"),
    "storage": Now("storage.saved"),
    # The algebra.
    "combinators": Now(
        f"{_ALGEBRA} algebra.pack algebra.prune render.explain core.verification"
    ),
    "constraints": Now("constraints.lines constraints.grids constraints.recognise"),
    "colouring": Now("covers.colouring"),
    "verification": Now("core.verification"),
    "formulations.correct": Now("verification"),
    "core.explanation": Now("render.explain"),
    "algebra.colouring": Now("covers.colouring"),
    "algebra.constraints": Now("constraints.lines"),
    "algebra.explain": Now("render.explain"),
    "algebra.grids": Now(
        "constraints.grids constraints.recognise",
        {"_triangulated": "grid_triangulation"},
    ),
    "algebra.lemma": Now(
        "core.steps compat.lemmas symbolic.lemma", {"Lemma": "OldLemma"}
    ),
    "algebra.phrases": Now("render.phrases compat.symbolic", {"Formula": "OldFormula"}),
    "algebra.verification": Now("core.verification"),
    "algebra.prover": Now(""),
    "algebra.prover.solver": Now("symbolic.cases"),
    # Covers for every size. Releases 0.3.0 and 0.4.0 each had a `Composed` of its own.
    "symbolic.cover": Now(
        "symbolic.cover symbolic.writing compat.symbolic",
        {"Composed": "FirstComposed"},
        {"SymbolicCover": symbolic.cover},
    ),
    "algebra.symbolic": Now(""),
    "algebra.symbolic.cover": Now(
        "symbolic.cover compat.symbolic", {"Theorem": "OldTheorem"}
    ),
    "algebra.symbolic.expressions": Now(
        "symbolic.foreign compat.symbolic", {"Data": "OldData"}
    ),
    "algebra.symbolic.graph": Now(
        "symbolic.graph compat.symbolic", {}, {"SymbolicGraph": symbolic.graph}
    ),
    "algebra.symbolic.instance": Now(
        "symbolic.listing", {}, {"ByCondition": symbolic.by_condition}
    ),
    "algebra.symbolic.statement": Now("symbolic.writing compat.symbolic"),
    # Rows and formulations.
    "core.linear": Now("linear.system"),
    "core.sparse": Now("linear.sparse"),
    "render.source": Now("storage.source"),
    **{
        f"formulations.{name}": Now(f"formulations.methods.{name}")
        for name in _METHODS.split()
    },
    # What `add_to` left in a model.
    "adapters": Now(""),
    "adapters.add": Now("models.add.add_to"),
    "adapters.added": Now(
        "models.added.solution models.added.added",
        {"Added": "FirstAdded"},
        {"AddedArray": upgrades.added_array},
    ),
    "adapters.cvxpy": Now(
        "models.libraries.cvxpy", {}, {"_Written": upgrades.in_cvxpy}
    ),
    "adapters.linopy": Now(
        "models.libraries.linopy.adapter compat.upgrades",
        {"_Rows": "OldLinopyRows"},
        {"_Written": upgrades.in_linopy},
    ),
    "adapters.pulp": Now(
        "models.libraries.pulp", {}, {"_Written": upgrades.in_objects}
    ),
    "adapters.pyomo": Now(
        "models.libraries.pyomo.adapter models.libraries.pyomo.block",
        {"_Written": "WrittenBlock"},
        {"_Written": upgrades.in_objects},
    ),
    "adapters.pyomo.block": Now(
        "models.libraries.pyomo.block", {"Block": "WrittenBlock"}
    ),
    "modelling": Now(""),
    "modelling.added": _ADDED,
    "modelling.affine": Now("models.program.affine"),
    "modelling.align": Now(""),
    "modelling.align.entries": Now("models.added.insertion"),
    "modelling.align.labelled": Now("models.libraries.labelled"),
    "modelling.assemble": Now("models.added.insertion"),
    "modelling.assemble.assembly": Now("models.added.insertion"),
    "modelling.assemble.patterns": _PATTERNS,
    "modelling.assemble.program": _PATTERNS,
    "modelling.lineup": Now("compat.upgrades", {"Entries": "OldEntries"}),
    "modelling.program": _PATTERNS,
    "modelling.read": Now(""),
    "modelling.read.affine": Now("models.program.affine"),
    "modelling.read.arguments": Now("models.add.arguments", {"Bounds": "GivenBounds"}),
    "modelling.solution": Now("models.added.solution"),
    "modelling.solution.added": _ADDED,
    "modelling.solution.call": _ADDED,
    # `reformulate` and `solve`.
    "rewrite": Now(""),
    "rewrite.reformulate": Now("models.reformulate.reformulate"),
    "rewrite.report": Now(
        "models.reformulate.report", {}, {"Reformulated": upgrades.report}
    ),
    "solving": Now(""),
    "solving.solve": Now("models.solve.solve"),
}


def _look_up(now: Now, name: str) -> Any:
    wanted = now.renamed.get(name, name)
    places = now.modules.split() + (["compat.upgrades"] if name in now.renamed else [])
    for place in places if not name.startswith("__") else ():
        if (found := vars(import_module(f"bicliques.{place}")).get(wanted)) is not None:
            if name in now.changed:
                _upgrade_on_entry(found, now.changed[name])
            return found
    raise AttributeError(f"bicliques has no name {name!r} here")


def _upgrade_on_entry(kind: Any, upgrade: Callable[[Any], Any]) -> None:
    """Each upgrade leaves a state of today's as it is."""
    current = kind.__setstate__ if hasattr(kind, "__setstate__") else _set_fields
    if getattr(current, "upgrade", None) is upgrade:
        return

    def set_state(self: Any, state: Any) -> None:
        state = upgrade(state)
        if isinstance(state, dict) and "__class__" in state:
            object.__setattr__(self, "__class__", state.pop("__class__"))
        current(self, state)

    set_state.upgrade = upgrade  # type: ignore[attr-defined]
    kind.__setstate__ = set_state


def _set_fields(self: Any, state: dict[str, Any]) -> None:
    for name, value in state.items():
        object.__setattr__(self, name, value)


def serve(module: ModuleType) -> None:
    """Have a module that is still there take its old names and states."""
    now = TABLE[module.__name__.removeprefix("bicliques.")]
    module.__getattr__ = partial(_look_up, now)  # type: ignore[method-assign]
    for name, upgrade in now.changed.items():
        if name in vars(module):
            _upgrade_on_entry(vars(module)[name], upgrade)


class _Finder(MetaPathFinder, Loader):
    """It comes last, and so is asked only for modules that have no file."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        package, _dot, rest = name.partition(".")
        if package == "bicliques" and rest in TABLE:
            return ModuleSpec(name, self, is_package=True)
        return None

    def exec_module(self, module: ModuleType) -> None:
        serve(module)


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.append(_Finder())
    for name in TABLE:
        if module := sys.modules.get(f"bicliques.{name}"):
            serve(module)
