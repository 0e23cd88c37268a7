"""Time series from buoys, masts, lidars and grids, as a `Record`."""
