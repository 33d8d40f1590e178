"""A plate's settlement carried on from its readings, with a band for a future reading."""
