"""A model against a site's measurements."""
