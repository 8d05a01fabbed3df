"""OpenStreetMap data, the network that one travel mode sees in it, locating, and barriers."""
