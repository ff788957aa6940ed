"""Mean × volatility × law, fitted to one series by a compiled likelihood."""
