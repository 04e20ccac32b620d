"""The share of `solve`'s time that its last run takes, on long curves."""

from unittest.mock import patch

import numpy as np

import bicliques as bq
from bicliques.models.solve import finish
from tests.benchmarks import families, models
from tests.benchmarks.common import header, parser, row, timed


def times(problem, seed):
    """Those of the whole call, and of its last run."""
    hand_over, last = finish.hand_over, []
    model, added = models.in_highspy(problem, seed)
    with patch.object(
        finish, "hand_over", lambda *x: last.append(timed(hand_over, *x)[0])
    ):
        return timed(bq.solve, model, added, time_limit=20)[0], sum(last)


def main():
    quick = parser(__doc__, data=False).parse_args().quick
    header("family", "segments", "seconds", "last run", "share")
    for family in families.ONE_INPUT[1:2] if quick else families.ONE_INPUT:
        for segments in [8] if quick else [256, 1024]:
            each = [
                times(family(segments, np.random.default_rng(seed)), seed)
                for seed in (5, 6)
            ]
            whole, last = np.mean(each, axis=0)
            figures = f"{whole:.2f}", f"{last:.2f}", f"{last / whole:.2f}"
            row(family.__name__, segments, *figures)


if __name__ == "__main__":
    main()
