"""Any file as a grid of cells with its headings: `opening.open_source`, then `table.find_table`."""
