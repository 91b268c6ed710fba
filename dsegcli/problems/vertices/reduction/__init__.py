"""Reductions that keep the least weight of a feedback vertex set."""
