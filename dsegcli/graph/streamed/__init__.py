"""Graphs whose arcs need not fit in memory. Each function makes a few passes over them."""
