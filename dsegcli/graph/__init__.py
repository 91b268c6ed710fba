"""Arrays of arcs, and the structures derived from them."""
