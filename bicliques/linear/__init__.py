"""Sparse rows, linear systems, and the embedded solver."""
