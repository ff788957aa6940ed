"""The settings that say which data to use, and the markets known by name."""
