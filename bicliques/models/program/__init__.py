"""New rows and columns, in no library's terms.

A *pattern* is a formulation tied to one entry's variables, and entries that differ only
in their numbers share one. A `Program` is many patterns side by side. One that has
guards for large numbers is written as one of the `drafts`. `sets` has a user's own sets
and indicators, and `totals` and `network` read what a model says about a set.
"""
