"""Rows, fields, numbers and labels, as arrays of bytes."""
