"""Series and transform solutions. Shares no solver code with `numerical`."""
