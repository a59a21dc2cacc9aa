"""One module for each kind of record: all that the site knows of it. Importing a module registers its kind."""

from importlib import import_module
from pkgutil import iter_modules

# The failure memo is registered first, so that it heads every list.
for name in ("failure", *(module.name for module in iter_modules(__path__))):
    import_module(f"{__name__}.{name}")
