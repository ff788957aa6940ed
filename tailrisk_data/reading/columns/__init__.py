"""What a table's columns hold, and the series that they make."""
