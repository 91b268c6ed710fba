"""The plan for graphs too large for the portfolio. It holds the vertices, and streams the arcs."""
