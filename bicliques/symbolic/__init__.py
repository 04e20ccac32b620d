"""Covers and constraints that are stated for every size.

`statement` and `graph` have what a user states, and `cover` what the combinators make
of it. `instance` gives the ordinary value at some sizes. `nodesets`, `rule` and
`families` say what a composed cover is for all sizes, to the prover and to LaTeX.

Only `expressions`, `evaluate` and `instance` load sympy when they are imported.
"""
