"""`solve`: HiGHS, on a problem that is made smaller first.

`relaxed` shows a model with each disjunction as just its weights. `sieve` drops the
alternatives that cannot improve on a solution, `rounds` covers the rest and has HiGHS
solve that, and `solve` puts the answer back in the user's model.
"""
