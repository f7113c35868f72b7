"""Strength and deformation capacity of a circular column, in m, kN and MPa."""
