"""Bundled cases, site records and the values that the papers state."""
