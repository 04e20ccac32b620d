"""From arrays of any shapes to a list of entries.

`fitting` lays one array on another, and `entries` applies that to every argument. Where
there are several ways, `aligner` takes the one that labels or `along` give, or refuses.
`node_axes` does likewise for the nodes of a bare disjunction.
"""
