"""Ordinary kriging on the globe: variograms, the solver and cross-validation."""
