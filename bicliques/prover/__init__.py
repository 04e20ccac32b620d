"""Proof for every size, by the SMT solver z3. This is loaded only when it is used.

`claims` says, as conditions, all that must hold of a cover. `translation` puts a
condition in z3's terms, on the numbers of `integers`. `solver` asks z3, and `prove`
makes the theorem. `refute` finds and confirms the least failure; no proof rests on it.
"""
