"""The Gaussian-process surrogate of a campaign, and its validation."""
