"""Sparse rows, and the systems and models that are made of them."""
