"""Rolling forecasts, the jobs that compute them, and the tests that judge them."""
