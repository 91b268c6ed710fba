"""Spending work on annealing: single runs, populations, and searches about the best order."""
