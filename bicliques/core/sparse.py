"""Pickled disjunctions and regions look for `Sparse` under this name."""

from bicliques.linear.sparse import Sparse

__all__ = ["Sparse"]
