"""A grid saved as lines of x, y and value."""

import io
import re

import numpy as np
import pandas as pd

from geowind.errors import GeowindError
from geowind.readers.files import File
from geowind.readers.stores.base import Store
from geowind.readers.text import MISSING, decode, is_number, plain, separator_of

_FORM = "Give a regular grid as lines of longitude, latitude and elevation, or use NetCDF or GeoTIFF."


def open_xyz(file: File) -> Store:
    names, (x, y, values) = _columns(file)
    (columns, x_axis), (rows, y_axis) = _lattice(x, file), _lattice(y, file)
    if len(x_axis) * len(y_axis) > 50 * len(values):
        raise GeowindError(f"{file} holds scattered points, not a grid. {_FORM}")
    grid = np.full((len(y_axis), len(x_axis)), np.nan, np.float32)
    grid[rows, columns] = values
    store = Store(file, {"raster": True})
    store.add("x", ("x",), x_axis)
    store.add("y", ("y",), y_axis)
    units = re.search(r"\b(ft|feet|fathoms?|km)\b", names[2])
    store.add("values", ("y", "x"), grid, long_name=names[2], units=units[0] if units else "")
    return store


def _columns(file: File) -> tuple[list[str], np.ndarray]:
    """Millions of lines are too many for `read_table`, so pandas parses them, from the first line of numbers."""
    text = decode(file.local().read_bytes())
    separator = separator_of(text)
    head = [[cell.strip('" ') for cell in line.split(separator) if cell.strip()] for line in text[:50_000].split("\n")]
    start = next((i for i, cells in enumerate(head) if len(cells) >= 3 and all(map(is_number, cells[:2]))), None)
    if start is None:
        raise GeowindError(f"{file} has no lines of three numbers. {_FORM}")
    names = next(([plain(cell) for cell in cells[:3]] for cells in head[:start] if _is_header(cells)), ["x", "y", ""])
    if separator == "," and len(head[start]) > 3 and not names[2] and not any("." in cell for cell in head[start]):
        raise GeowindError(f"{file} seems to use commas both in and between its numbers. Save it with semicolons.")
    try:
        table = pd.read_csv(
            io.StringIO(text if separator == "," else text.replace(",", ".")),
            sep=r"\s+" if separator == " " else separator,
            skiprows=start,
            header=None,
            usecols=range(3),
            dtype=float,
            comment="#",
            na_values=list(MISSING),
        ).dropna(subset=[0, 1])
    except ValueError as error:
        raise GeowindError(f"{file} holds something other than numbers ({error}). {_FORM}") from None
    order = [1, 0, 2] if re.match(r"lat|y\b|north", names[0]) else [0, 1, 2]
    return [names[i] for i in order], table.to_numpy().T[order]


def _is_header(cells: list[str]) -> bool:
    return len(cells) >= 3 and all(re.match(r"lat|lon|[xy]\b|east|north", plain(cell)) for cell in cells[:2])


def _lattice(coordinates: np.ndarray, file: File) -> tuple[np.ndarray, np.ndarray]:
    """Each point's place on an even axis, and that axis. The coordinates may be rounded, and lines absent."""
    distinct, which = np.unique(coordinates, return_inverse=True)
    if len(distinct) > 1:
        gaps = np.diff(distinct)
        places = np.append(0, np.cumsum(np.rint(gaps / np.median(gaps)))).astype(int)
        step, first = np.polyfit(places, distinct, 1)
        if np.abs(first + step * places - distinct).max() < 0.2 * step:
            return places[which], first + step * np.arange(places[-1] + 1)
    raise GeowindError(f"{file} holds points that are not evenly spaced. {_FORM}")
