"""Distributions, marginals and the copula network."""
