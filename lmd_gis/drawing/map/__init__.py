"""What the map shows, and how that is painted."""
