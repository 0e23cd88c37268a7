"""What a store is, and how packed numbers become values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from geowind.errors import DamagedFileError, GeowindError, choices
from geowind.readers.files import File

Index = tuple[int | slice, ...]
_DEFAULT_FILL = {"int16": -32767, "int32": -2147483647, "uint16": 65535}


def folded(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """Attributes under lower-case names, so that `_Fillvalue` counts as `_FillValue`."""
    return {
        key.lower().removeprefix("nc_global.").replace(" ", "_"): value.decode("latin-1")
        if isinstance(value, bytes)
        else value
        for key, value in attributes.items()
    }


def number(value: Any) -> float | None:
    """An attribute as one number, whether it is stored as text, a scalar or an array."""
    try:
        return float(np.ravel(value)[0])
    except (TypeError, ValueError, IndexError):
        return None


@dataclass
class Variable:
    file: File
    name: str
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    load_attributes: Callable[[], Mapping[str, Any]]
    load: Callable[[Index], np.ndarray]

    @cached_property
    def attrs(self) -> dict[str, Any]:
        return folded(self.load_attributes())

    @property
    def short_name(self) -> str:
        """The name without its group, in lower case."""
        return self.name.rpartition("/")[2].lower()

    def text(self, attribute: str) -> str:
        return str(self.attrs.get(attribute, "")).strip()

    def raw(self, index: Index = ()) -> np.ndarray:
        try:
            return np.asarray(self.load(index + (slice(None),) * (len(self.dims) - len(index))))
        except (OSError, RuntimeError) as error:
            raise DamagedFileError(str(self.file), f"{self.name}: {error.__cause__ or error}") from None

    def is_fill(self, raw: np.ndarray) -> np.ndarray | None:
        """Where raw numbers are a missing-value code; None if the variable has no such code."""
        stated = [self.attrs[key] for key in ("_fillvalue", "missing_value", "fill_value") if key in self.attrs]
        codes = {number(code) for codes in stated or [_DEFAULT_FILL.get(raw.dtype.name)] for code in np.ravel(codes)}
        missing = None
        for code in codes:
            if code is not None and not np.isnan(code):
                found = raw == (np.array(code).astype(raw.dtype) if raw.dtype.kind == "f" else code)
                missing = found if missing is None else missing | found
        return missing

    def read(self, index: Index = (), dtype: DTypeLike = float) -> np.ndarray:
        """Unpacked values, with NaN for missing ones."""
        raw = self.raw(index)
        missing = self.is_fill(raw)
        if raw.dtype.kind == "i" and self.text("_unsigned").lower() == "true":
            raw = raw.astype(f"u{raw.dtype.itemsize}")
        values = raw.astype(dtype, copy=not raw.flags.writeable)
        scale = number(self.attrs.get("scale_factor", self.attrs.get("slope")))
        offset = number(self.attrs.get("add_offset", self.attrs.get("intercept")))
        if scale not in (None, 1):
            values *= scale
        if offset:
            values += offset
        if missing is not None and missing.any():
            values[missing] = np.nan
        return values

    def strings(self) -> np.ndarray:
        """The text of a variable that holds strings or rows of characters."""
        raw = self.raw()
        if raw.dtype == "S1" and raw.ndim:
            raw = np.ascontiguousarray(raw).view(f"S{raw.shape[-1]}")
        return np.array([cell.decode("latin-1") if isinstance(cell, bytes) else str(cell) for cell in raw.ravel()])


@dataclass
class Store:
    file: File
    attrs: dict[str, Any] = field(default_factory=dict)
    """Those of the file, and of its groups as "group/name"."""
    variables: dict[str, Variable] = field(default_factory=dict)
    close: Callable[[], None] = lambda: None

    def add(self, name: str, dims: tuple[str, ...], values: np.ndarray, **attrs: Any) -> None:
        """Add a variable that is held in memory."""
        self.variables[name] = Variable(
            self.file, name, dims, values.shape, lambda: attrs, lambda at: values[at].copy()
        )

    def find(self, *names: str) -> Variable | None:
        """The first of these variables that exists, in any letter case."""
        for name in names:
            alike = (variable for known, variable in self.variables.items() if known.lower() == name.lower())
            if variable := self.variables.get(name) or next(alike, None):
                return variable
        return None

    def need(self, name: str, key: str = "") -> Variable:
        variable = self.find(name)
        if variable is None:
            raise GeowindError(
                f'{key}{key and ": "}{self.file} has no variable "{name}". {choices(name, self.variables)}'
            )
        return variable

    def text(self, *attributes: str) -> str:
        """The first of these attributes that the file has."""
        return next((str(self.attrs[key]).strip() for key in attributes if key in self.attrs), "")
