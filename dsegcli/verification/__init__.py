"""The checks of `verify`, by routes that the solvers do not take."""
