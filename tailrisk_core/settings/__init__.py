"""The settings of each stage. `Study` joins them."""
