"""Finite volumes, differences and elements. Shares no solver code with `analytic`."""
