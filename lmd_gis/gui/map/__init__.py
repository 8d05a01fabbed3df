"""The map: what it shows, how that is drawn, and the tools that act on it."""
