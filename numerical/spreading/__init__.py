"""How the ground of a section spreads, and what its fill and sheet do to hold it."""
