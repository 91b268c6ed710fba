"""Minimum feedback vertex sets. An answer is a mask of the vertices that are removed."""
