"""What one day hands to the next."""
