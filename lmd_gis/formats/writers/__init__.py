"""From a plan to files for people and for other programs."""
