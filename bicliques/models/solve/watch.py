"""The options, the clock and the best so far, which the solves of one call share."""

import math
import time
from typing import Any

import numpy as np
from attrs import Factory, define

from bicliques.core import highs
from bicliques.linear.arrays import Floats

# What these models solve faster without. docs/solving.md has the reasons.
OPTIONS = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 1,
}


@define
class Watch:
    """`best` and `bound` are of a problem that is minimised. `values` give the best."""

    source: Any  # the user's model
    deadline: float
    tuned: dict[str, Any] = Factory(dict)
    best: float = math.inf
    bound: float = -math.inf
    values: Floats | None = None
    seen: float = math.inf  # the best of a solve that is still running
    interrupted: bool = False

    @staticmethod
    def of(model: Any, time_limit: float, tune: bool) -> "Watch":
        seconds = min(time_limit, model.getOptionValue("time_limit")[1])
        fresh, watch = highs.quiet(), Watch(model, time.monotonic() + seconds)
        fresh.setOptionValue("log_to_console", False)
        for name, value in OPTIONS.items() if tune else ():
            status, usual = fresh.getOptionValue(name)  # an older release may lack it
            if int(status) == 0 and model.getOptionValue(name)[1] == usual:
                watch.tuned[name] = value
        return watch

    @property
    def has_time(self) -> bool:
        return not self.interrupted and time.monotonic() < self.deadline

    @property
    def cutoff(self) -> float:
        """No solution of this cost or more is better by the model's gap."""
        if self.best == math.inf:
            return self.best
        share, least = (
            self.source.getOptionValue(f"mip_{x}_gap")[1] for x in ("rel", "abs")
        )
        return float(self.best - max(least, share * abs(self.best)))

    def model(self, **more: Any) -> Any:
        """An empty one, with the user's options and ours."""
        made = highs.quiet()
        options = self.source.getOptions()
        options.output_flag, options.log_file = False, ""
        made.passOptions(options)
        left = max(0.0, self.deadline - time.monotonic())
        for option in (self.tuned | {"time_limit": left} | more).items():
            made.setOptionValue(*option)
        return made

    def run(self, model: Any, proves: bool) -> str:
        """Solve until Ctrl-C. If it `proves`, its bound holds for the whole problem."""
        cutoff = self.cutoff

        def look(event: Any) -> None:
            self.seen = event.data_out.mip_primal_bound
            if proves:
                self.bound = max(self.bound, min(cutoff, event.data_out.mip_dual_bound))
            if self.interrupted:
                event.data_in.user_interrupt = True

        model.cbMipInterrupt.subscribe(look)
        model.run()
        return str(model.getModelStatus().name)


def solution_of(model: Any) -> Floats | None:
    feasible = model.getInfo().primal_solution_status == 2
    return np.array(model.getSolution().col_value) if feasible else None
