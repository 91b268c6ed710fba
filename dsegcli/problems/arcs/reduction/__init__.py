"""Shrinking a graph without changing its least cost, and lifting orders back."""
