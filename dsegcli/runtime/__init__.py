"""What kernels run on: compilation, vectors, random streams, threads and budgets."""
