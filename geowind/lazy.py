"""Public names are imported on first use, so that `geowind --help` and a script that only kriges start quickly."""

from importlib import import_module
from typing import Any


def public_name(name: str, homes: dict[str, str], package: str) -> Any:
    if name not in homes:
        raise AttributeError(f"module '{package}' has no attribute '{name}'")
    return getattr(import_module(f"geowind.{homes[name]}"), name)
