"""Splitting a graph into equal layers. Layers count from 0, and arcs should point down."""
