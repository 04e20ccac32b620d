"""LP and MPS files.

`text` opens one, `lp` and `mps` each fill a `FileDraft` by their grammar, and `record`
has the `ModelFile` that results. `highs_model` turns that into a highspy model, and
back. `writing` makes a file of it.
"""
