"""Mixed-integer formulations of a disjunction, and their analysis."""
