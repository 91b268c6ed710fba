"""Which rows and columns of a table hold the graph."""
