"""Gridded formats behind one small interface: named variables with dimensions and attributes.

Opening a file with xarray costs more than reading a region's share of an orbit, and plain HDF5, GRIB and rasters
would each need a backend. So every format gives a `Store`, and the readers above see nothing else.
"""
