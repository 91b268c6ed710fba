"""Ways to find a good order, with no proof that it is the best."""
