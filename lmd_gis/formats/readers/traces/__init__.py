"""GPS traces: GPX, or tables with a vehicle, a time and a position."""
