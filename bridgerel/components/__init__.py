"""Structural components: demand against capacity."""
