"""A test database and reliability service for cold-formed steel shear walls."""

import lazy_loader

# `__init__.pyi` lists the public names. They load on first use, to keep start-up quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__.remove("__version__")
