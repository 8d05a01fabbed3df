"""Learning speeds from a fleet's traces: `drives` are found, `matching` lays them on streets, and `fitting` follows."""
