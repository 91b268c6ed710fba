"""The local search for graphs whose cycles are short."""
