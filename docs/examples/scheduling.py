"""Jobs that must each run within a few consecutive hours: SOSk, on HiGHS.

    python docs/examples/scheduling.py

Each job needs some energy, at a bounded rate, inside one window of its own length.
The jobs share a connection, and the price varies through the day.
"""

import highspy
import numpy as np

import bicliques as bq

HOURS, CONNECTION = 24, 6
JOBS = {"kiln": (14, 5, 4), "pump": (9, 4, 3), "chiller": (15, 3, 6)}
price = 10 + 4 * np.sin(np.arange(HOURS) / 2) + np.arange(HOURS) % 3

model = highspy.Highs()
model.silent()
power, added = {}, {}
for job, (energy, rate, window) in JOBS.items():
    power[job] = model.addVariables(HOURS, ub=rate, obj=price.tolist())
    model.addConstr(power[job].sum() == energy)
    added[job] = bq.add_to(model, bq.sosk(HOURS, window), power[job])
model.addConstrs(sum(power.values()) <= CONNECTION)
model.run()

for job, (_, _, window) in JOBS.items():
    hours = np.flatnonzero(model.vals(power[job]) > 1e-6) + 1
    assert set(hours) <= added[job].solution().nodes
    print(f"{job}: SOS{window}, {len(added[job].binaries)} binaries, hours {hours}")
print(f"cost {model.getObjectiveValue():.2f}")
