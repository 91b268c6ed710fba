"""The local search for feedback vertex sets."""
