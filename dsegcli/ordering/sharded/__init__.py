"""Annealing an order in 4 bytes a slot, on threads or on workers, with the same result.

Vertices are cut into shards, and coloured into phases. In a phase, every shard moves its vertices
against the positions as they were before it, and then the new ones are exchanged.
"""
