"""From the solver's routes to a plan's tables."""
