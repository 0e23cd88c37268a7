"""An assessment as files: tables, rasters, vectors, figures, a QGIS project and a report."""
