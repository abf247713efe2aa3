"""Lets a form, check, page or analysis join the product by adding one module."""

import pkgutil
from importlib import import_module
from types import ModuleType


def import_modules(package_name: str) -> list[ModuleType]:
    """Import the modules directly inside a package, in name order, but for `_private` ones."""
    package = import_module(package_name)
    names = sorted(found.name for found in pkgutil.iter_modules(package.__path__))
    return [import_module(f"{package_name}.{name}") for name in names if not name.startswith("_")]
