"""One pipeline for each command on measurements: records in, findings out."""
