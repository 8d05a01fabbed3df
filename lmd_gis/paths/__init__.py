"""Shortest paths on the turn graph: the contraction hierarchy, the table of legs, path shapes and directions."""
