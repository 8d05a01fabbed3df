"""Changing a plan by hand or by a remedy."""
