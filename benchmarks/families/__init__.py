"""Graphs of many shapes and weights, drawn from seeds, with simple rivals to beat."""
