"""Unions of polytopes: disjunctions whose nodes have coordinates."""
