"""Incremental oedometer tests, turned into the keys of a layer."""
