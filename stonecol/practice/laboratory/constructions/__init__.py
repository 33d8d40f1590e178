"""The graphical constructions of an oedometer test, on plain arrays."""
