"""Where a grid's tables are, and how their rows are dated."""
