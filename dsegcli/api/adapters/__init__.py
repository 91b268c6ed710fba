"""Graphs, arcs and vertices as callers hold them: in containers, frames and files."""
