"""Sparse rows and linear systems."""
