"""Step three: formulate each entry, and lay them all out as one `Program`.

A *pattern* is a formulation tied to one entry's variables, and entries that differ only
in their numbers share one. `regions` and `gates` make the patterns of functions and of
bare disjunctions. `scale` says when large numbers need the `ladders`.
"""
