"""Searches for cycles, packings of them, and the covering program."""
