"""The search for routes: compiled steps, and the Python loop that calls them."""
