"""Feedback arc sets, found as vertex orders: the feedback arcs are those that point back."""
