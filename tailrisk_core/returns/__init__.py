"""Prices lined up into returns, with each market's calendar, ranges and signals."""
