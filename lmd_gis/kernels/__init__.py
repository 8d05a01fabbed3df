"""What compiled code shares: the decorators with their cache, and the table of legs."""
