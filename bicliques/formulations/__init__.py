"""Mixed-integer formulations of a disjunction, one module a method."""
