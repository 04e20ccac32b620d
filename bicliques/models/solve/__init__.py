"""`solve`: drop the alternatives that cannot be in an optimum, and run HiGHS.

| module | job |
|---|---|
| `settings` | what the user has set, and whether a short cut can honour it |
| `entries`, `choices` | take each formulation out of the model, and leave its weights |
| `fixing` | reduced-cost fixing: a bound for each alternative |
| `restricted` | formulate the alternatives that are left |
| `search` | the rounds of those two, which share a `state` |
| `plain` | run the user's model as it is, or a copy, where no short cut applies |
| `finish` | put the solution into the user's model |
"""
