"""Wind in a table of points, as a store: one mean for each point, or a series if there is a column of times."""

import re

import numpy as np

from geowind.errors import GeowindError, listing, warn
from geowind.readers.files import File
from geowind.readers.points import degrees, names_positions, position_columns
from geowind.readers.stores.base import Store
from geowind.readers.stores.opening import open_store
from geowind.readers.text import Table, plain, read_table
from geowind.readers.wind.times import parse_stamps

TABLES = {"text", "xlsx"}

_SPEED = r"speed|wspd|^ws(\b|\d)|^(mean )?wind( \d| m s|$)"
_NOT_SPEED = r"gust|\b(max|min|std|sd|dir|direction|error|id)\b"
_UNITS = {
    "m/s": r"\bm s\b|\bms\b|\bmps\b",
    "knots": r"\b(kn|kts?|knots?)\b",
    "km/h": r"\bkm ?h\b|\bkph\b",
    "mph": r"\bmph\b",
}


def open_wind_store(file: File) -> Store:
    return _open_table(file) if file.format() in TABLES else open_store(file)


def speed_columns(table: Table) -> list[str]:
    return [column for column in table.find(_SPEED) if column not in table.find(_NOT_SPEED)]


def _open_table(file: File) -> Store:
    table = read_table(file, names_positions, "longitude, latitude and wind speed")
    x, y, _ = position_columns(table)
    lon, lat = degrees(table, x, "EW"), degrees(table, y, "NS")
    placed = np.isfinite(lon + lat)
    if not speed_columns(table) or not placed.any():
        raise GeowindError(
            f'{file} has {placed.sum()} points with {listing(table.cells, 12)}. Give each a "wind_speed_m_s".'
        )
    if not placed.all():
        warn(f"{file}: {(~placed).sum():,} rows have no position, and were left out.")
    store = Store(file, {"title": "Table of points"})
    keys = {"point": lon[placed] + 1j * lat[placed]}
    if heights := [column for column in table.find(r"^(hub )?height\b|^z\b") if column not in speed_columns(table)]:
        keys = {"height": table.numbers(heights[0])[placed], **keys}
    if (stamps := _stamps(table)) is not None:
        keys = {"time": stamps[placed].astype(np.int64), **keys}
    axes, places = zip(*(np.unique(values, return_inverse=True) for values in keys.values()), strict=True)
    store.add("lon", ("point",), axes[-1].real)
    store.add("lat", ("point",), axes[-1].imag)
    for dim, axis in zip(keys, axes[:-1], strict=False):
        store.add(dim, (dim,), axis, units="m" if dim == "height" else "seconds since 1970-01-01")
    for name, column, attrs in _variables(table):
        values = table.numbers(column)[placed]
        sums, counts = np.zeros((2, *map(len, axes)))
        known = np.isfinite(values) & ((values >= 0) & (values < 999))
        np.add.at(sums, places, np.where(known, values, 0))
        np.add.at(counts, places, known)
        store.add(name, tuple(keys), sums / np.where(counts, counts, np.nan), **attrs)
    return store


def _stamps(table: Table) -> np.ndarray | None:
    columns = table.find(r"^(valid )?(date|time|date ?time|time ?stamp)( utc)?$")
    if not columns:
        months = table.find(r"^month$")
        if not months:
            return None
        years = table.numbers(table.find("^year$")[0]) if table.find("^year$") else 1
        if table.find(r"^(day|hour)$") or not np.isin(table.numbers(months[0]), range(1, 13)).all():
            raise GeowindError(
                f'{table.source}: give months as 1 to 12, or one column "time" such as 2020-01-31 18:00.'
            )
        count = np.asarray((years - 1970) * 12 + table.numbers(months[0]) - 1)
        return count.astype(int).astype("datetime64[M]").astype("datetime64[s]")
    stamps = parse_stamps(
        table.cells[columns].agg(" ".join, axis=1).to_numpy() if columns[1:] else table.cells[columns[0]].to_numpy()
    )
    if np.isnat(stamps).any():
        raise table.fault(
            table.cells.index[np.isnat(stamps).argmax()], columns[0], "is not a time like 2020-01-31 18:00"
        )
    return stamps


def _variables(table: Table) -> list[tuple[str, str, dict[str, str]]]:
    variables: list[tuple[str, str, dict[str, str]]] = []
    for column in speed_columns(table):
        height = re.search(r"\d+", re.sub(r"m ?s 1", "", plain(column)))
        units = next((unit for unit, pattern in _UNITS.items() if re.search(pattern, plain(column))), "")
        name = f"wind_speed_{height[0]}m" if height else "wind_speed"
        if name in [known for known, *_ in variables]:
            raise GeowindError(
                f"{table.source} has several speeds at one height: {listing(speed_columns(table))}. Keep one."
            )
        variables.append((name, column, {"units": units}))
    if directions := table.find(r"\b(dir|direction|wdir|wd)\b"):
        variables.append(("wind_direction", directions[0], {"long_name": directions[0]}))
    return variables
