"""Kernels that make and improve orders of the vertices."""
