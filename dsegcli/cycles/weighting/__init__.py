"""The search in which missed cycles gain weight, and its use on the arcs that are in doubt."""
