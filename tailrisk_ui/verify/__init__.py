"""Whether arch and pyvinecopulib find what we find."""
