"""Forecasts of the next day, and the risk measures read from them."""
