"""The shortest path round obstacles, in steps of bounded length.

    python docs/examples/path_planning.py [PICTURE.png]

Each waypoint must lie in free space. Only waypoints are constrained, so obstacles
should be grown by half a step if the segments between them must be clear too.
"""

import sys

import highspy
import numpy as np

import bicliques as bq

ROOM = [(0, 0), (10, 0), (10, 6), (6, 6), (6, 10), (0, 10)]
OBSTACLES = [[(2, -1), (5, -1), (5, 4), (2, 4)], [(7, 2), (9, 2), (8, 5)]]
START, GOAL, STEPS, STRIDE = (1, 1), (6, 1), 9, 1.4

free = bq.free_space(ROOM, OBSTACLES)
model = highspy.Highs()
model.silent()
at = model.addVariables(STEPS + 1, 2, ub=10)
moved = model.addVariables(STEPS, 2, ub=STRIDE, obj=1)  # along each axis
model.addConstrs(at[0] == np.array(START))
model.addConstrs(at[-1] == np.array(GOAL))
for step in (at[1:] - at[:-1], at[:-1] - at[1:]):
    model.addConstrs((moved - step).ravel() >= 0)
added = bq.add_to(model, free, at[:, 0], at[:, 1])
model.run()

path = model.vals(at)
assert all(map(free.contains, path))
print(
    f"{free.disjunction.count} triangles, {len(added[0].binaries)} binaries a waypoint"
)
print(f"length {model.getObjectiveValue():.2f}")
if len(sys.argv) > 1:
    figure = bq.plot(free)
    figure.axes[0].plot(*path.T, "o-", color="#e08214")
    figure.savefig(sys.argv[1], dpi=90)
