"""The tuned constants of the solvers, and the settings of the paper's methods. Free of NumPy."""
