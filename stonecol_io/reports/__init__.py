"""What every report is made of: figures, tables, one HTML page and its folder."""
