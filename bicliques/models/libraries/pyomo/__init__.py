"""Pyomo: its `adapter` for `add_to`, and its `sets` for `reformulate`.

Both write a `block`, and read `bounds`. `values` tells a solution from what a failed
solve left behind.
"""
