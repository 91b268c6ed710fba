"""A module for each format. `table.py` lists them."""
