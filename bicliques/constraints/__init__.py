"""The named disjunctions, for one size or for all."""
