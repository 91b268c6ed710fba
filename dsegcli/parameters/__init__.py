"""Free of NumPy."""
