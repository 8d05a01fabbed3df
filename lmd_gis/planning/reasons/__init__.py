"""Broken rules and unassigned orders, in codes and words."""
