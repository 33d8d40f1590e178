"""The problem and the answer: case, units, loads, result, errors. Knows no solver."""
