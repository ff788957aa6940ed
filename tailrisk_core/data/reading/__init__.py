"""Read price files as vendors and spreadsheets save them: bytes, cells, layout, series."""
