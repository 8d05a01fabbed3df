"""Asking OpenStreetMap's servers: Overpass for streets, and Nominatim for a place."""

# How the stage begins while a busy server is waited for.
WAITING = "Trying again in"
