"""Proof for every size, by the SMT solver z3. This is loaded only when it is used.

`integers` has the two kinds of number that z3 works on. `translation` turns sympy into
those. `faults` states each way in which a cover can be wrong, and `prove` shows that
none occurs, or else finds the least sizes at which one does.
"""
