"""New rows and columns, in no library's terms.

A *pattern* is a formulation tied to one entry's variables, and entries that differ only
in their numbers share one. A `Program` is many patterns side by side. `scale` says when
large numbers need the guards of `ladders`. `matrix` shows a user's model in the same
terms, and `totals` and `network` read what its rows say about a set.
"""
