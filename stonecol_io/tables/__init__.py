"""Any file as a grid of cells with its headings."""
