"""Pure functions from results to tables for people to read."""
