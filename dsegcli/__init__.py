"""Minimum feedback arc sets and equal-layer segmentation of directed graphs."""

__version__ = "0.1.0"
