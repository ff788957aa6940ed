"""Compiled filters, copulas and optimisers, and jobs. It knows no study."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
