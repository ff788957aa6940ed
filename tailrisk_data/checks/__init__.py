"""Faults that prices may have, and the settings that mend them."""
