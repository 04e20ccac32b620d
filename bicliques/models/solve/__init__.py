"""`solve`: HiGHS, on a problem that is made smaller first.

`opening` leaves each disjunction of a model as just its weights. In `rounds`, the
`sieve` drops the alternatives that cannot improve on a solution, `covering` formulates
the rest, and HiGHS solves that. `finish` puts the answer back in the user's model.
"""
