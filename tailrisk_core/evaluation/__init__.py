"""Statistical tests, losses and verdicts of a record of forecasts."""
