"""Saying what a plan does, and why."""
