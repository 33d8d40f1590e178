"""Users' files in, and reports out. Nothing here solves."""
