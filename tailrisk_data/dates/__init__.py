"""Days, weeks and months, and rows that have no dates."""
