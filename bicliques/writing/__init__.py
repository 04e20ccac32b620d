"""LP and MPS files that HiGHS, Gurobi, SCIP, CBC, CPLEX and Xpress read alike.

`plain` rewrites a record so that it needs no interpretation, and `names` changes the
names that a reader would misread. `lp` and `mps` give the text, with the numbers of
`numerals`, and `write` saves it.
"""
