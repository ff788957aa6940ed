"""One asset at a time: volatility filters, innovation laws and extreme-value tails."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
