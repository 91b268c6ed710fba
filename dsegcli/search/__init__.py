"""The search engine, which knows no problem."""
