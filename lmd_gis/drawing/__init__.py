"""The map as a picture, and the drivers' sheets. It needs Qt, but no window."""
