"""Laboratory files, read into specimens."""
