"""The local search that suits any graph."""
