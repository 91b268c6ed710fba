"""Simulated annealing over vertex orders."""
