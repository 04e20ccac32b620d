"""New rows and columns, in no library's terms.

A *pattern* is a formulation tied to one entry's variables, and entries that differ only
in their numbers share one. A `Program` is many patterns side by side. `scale` says when
large numbers need the guards of `ladders`. `sets` has a user's own sets and indicators,
and `totals` and `network` read what the model's rows say about a set.
"""
