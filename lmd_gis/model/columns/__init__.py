"""Other systems' columns: guessing what they hold, reading them as fields, and warning of those left unused."""
