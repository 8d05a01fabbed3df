"""A day whose vehicles have left."""
