"""A memetic search on the matrix of margins, for the linear ordering problem."""
