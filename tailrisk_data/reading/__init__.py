"""Read price files as vendors and spreadsheets save them: bytes, cells, tables, series."""
