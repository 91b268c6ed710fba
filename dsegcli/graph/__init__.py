"""Arrays of arcs, and the structures derived from them."""

ENSEMBLES = ("er", "rr", "brr")
"""The kinds of random graph. They stand here so that `--help` can list them without NumPy."""
