"""The map widget, and the tools that act on it."""
