"""A page for a driver's phone."""
