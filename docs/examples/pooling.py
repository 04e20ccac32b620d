"""A bound on Haverly's pooling problem, which tightens as the grid is refined.

    python docs/examples/pooling.py

Crudes of 3% and 1% sulphur mix in a pool, which feeds two products, as does a third
crude of 2%. The sulphur that leaves the pool is its quality times a flow: bilinear.
In this, the third of his cases, the best profit is 750.
"""

import highspy
import numpy as np

import bicliques as bq


def bound(cells: int) -> tuple[float, int]:
    """The relaxation's profit and its binaries, with this many cells of each flow."""
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    sour, sweet = model.addVariables(2)
    pooled, direct, sulphur = (model.addVariables(2) for _ in range(3))
    quality = model.addVariable(lb=1, ub=3)
    model.addConstr(sour + sweet == pooled.sum())
    model.addConstr(3 * sour + sweet == sulphur.sum())
    profit, binaries = -6 * sour - 13 * sweet - 10 * direct.sum(), 0
    for i, (price, demand, limit) in enumerate([(9, 100, 2.5), (15, 200, 1.5)]):
        sold = pooled[i] + direct[i]
        model.addConstr(sold <= demand)
        model.addConstr(sulphur[i] + 2 * direct[i] <= limit * sold)
        profit += price * sold
        product = bq.multilinear([1, 3], np.linspace(0, demand, cells + 1))
        added = bq.add_to(model, product, quality, pooled[i], sulphur[i])
        binaries += len(added.binaries)
    model.maximize(profit)
    return model.getObjectiveValue(), binaries


for cells in (1, 2, 4, 8, 16):
    profit, binaries = bound(cells)
    print(f"cells {cells}, binaries {binaries}: profit at most {profit:.3f}")
