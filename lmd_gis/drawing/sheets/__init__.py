"""Drivers' sheets as PDF."""
