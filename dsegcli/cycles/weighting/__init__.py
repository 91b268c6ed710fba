"""The search for a set that meets all known cycles, in which missed cycles gain weight."""
