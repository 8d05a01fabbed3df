"""OpenStreetMap data: downloading, reading, clipping and writing it."""
