"""One asset at a time: volatility filters, innovation laws and extreme-value tails."""
