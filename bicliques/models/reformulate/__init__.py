"""`reformulate`: a model's own special ordered sets, replaced by formulations.

A library shows its model as a `Matrix` and its sets. `plan` makes a program of those,
with the bounds of `implied_bounds` and the rows of `switching`.
"""
