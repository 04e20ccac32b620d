"""What a user has set on a highspy model, and what we set on models of our own."""

import re
from functools import cache
from typing import Any

from bicliques.core import highs

# What these models solve faster without. docs/solving.md has the reasons.
TUNED = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 1,
}
NO_HEURISTICS = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# These mean the same for a smaller problem as for the whole. Any other may not: a limit
# on nodes would count other nodes, and a file would get another model.
_HARMLESS = re.compile(
    "output_flag|log_to_console|time_limit|threads|parallel|random_seed|presolve"
    "|mip_(rel|abs)_gap|(primal|dual|mip)_feasibility_tolerance|mip_detect_symmetry"
    f"|mip_heuristic_.*|{'|'.join(TUNED)}"
)


def changed_options(model: Any) -> set[str]:
    """The names of those that differ from HiGHS's defaults."""
    found = {"log_file"} if highs.option(model, "log_file") else set()
    ours, usual = highs.listed_options(model), _defaults()
    return found | {name for name in ours if ours[name] != usual.get(name)}


@cache
def _defaults() -> dict[str, str]:
    return highs.listed_options(highs.quiet())


def allows_a_short_cut(model: Any, changed: set[str]) -> bool:
    is_scaled = "user_objective_scale" in changed
    return allows_a_copy(model, changed) and not (is_scaled or highs.squares(model))


def allows_a_copy(model: Any, changed: set[str]) -> bool:
    """A copy has none of the user's callbacks, and only one objective."""
    is_harmless = all(map(_HARMLESS.fullmatch, changed - {"user_objective_scale"}))
    has_more = highs.has_callbacks(model) or highs.has_more_objectives(model)
    return is_harmless and not has_more
