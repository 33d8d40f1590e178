"""An engineer's jobs: calculation, design, the section, forecasts and the laboratory."""
