"""Measurement models, sampling and its checks. The only user of PyMC."""
