"""LP and MPS files.

`text` opens one, `lp` and `mps` each fill a `FileDraft` by their grammar, and `record`
has the `ModelFile` that results. `write` has HiGHS write a model that other solvers
read.
"""
