"""A whole file, read through the other folders here: its sheets, its prices, its first rows."""
