"""Simulation-based calibration: whether the credible intervals are honest."""
