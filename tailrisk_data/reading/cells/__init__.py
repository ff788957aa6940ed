"""Grids of text, and the dates and numbers in them."""
