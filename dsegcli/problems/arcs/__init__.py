"""Minimum feedback arc sets. An answer is an order of the vertices."""
