"""The map as a picture, and the drivers' sheets. It needs no window."""
