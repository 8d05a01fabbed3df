"""What the mouse does on the map. The canvas hands its events to one tool at a time."""
