"""Covers that are stated for every size."""
