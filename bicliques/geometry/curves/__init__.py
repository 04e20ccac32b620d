"""From a formula to a piecewise-linear function near it.

`proof` or `samples` traces the curve, and `corridor` finds the fewest links along that.
"""
