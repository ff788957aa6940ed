"""Compiled filters, copulas and optimisers, and jobs. It knows no study."""
