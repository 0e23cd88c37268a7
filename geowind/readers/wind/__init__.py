"""Wind files of every product, as batches of `Samples`."""
