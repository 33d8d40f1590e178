"""Cross-checks, paper reproductions, readings, fitting, campaigns, plots and reports."""
