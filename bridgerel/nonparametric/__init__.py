"""The non-parametric Bayesian network of Mendoza-Lugo et al. (2019), on any table of runs."""
