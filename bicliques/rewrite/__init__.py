"""`reformulate`: a model's own special ordered sets, replaced by formulations.

A module in `readers` shows its model as a `Matrix`. `plan` makes a program from that,
with the bounds of `bounds` and the rows of `gating`, and an adapter writes it.
"""
