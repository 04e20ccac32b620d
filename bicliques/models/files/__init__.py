"""Reading LP and MPS files.

`text` opens one, `lp` and `mps` each fill a `FileDraft` by their grammar, and `record`
has the `ModelFile` that results. `writers` tells which program wrote the file.
"""
