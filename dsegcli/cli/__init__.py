"""The commands. Nothing here imports NumPy or Numba until there is work to do."""
