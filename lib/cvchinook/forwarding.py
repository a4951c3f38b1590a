"""Names that a package offers, but that live elsewhere and load on first use."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def forward(package: str, homes: Mapping[str, str]) -> Callable[[str], Any]:
    """Return a ``__getattr__`` for a package, given each name's module under ``cvchinook``."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"cvchinook.{homes[name]}"), name)

    return find
