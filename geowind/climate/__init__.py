"""Samples to statistics at hub height for each source location, in one streaming pass."""
