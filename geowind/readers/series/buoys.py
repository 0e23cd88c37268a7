"""The text layouts of NDBC, and of PMEL's RAMA, TAO and PIRATA moorings."""

import io
import re

import numpy as np
import pandas as pd

from geowind.errors import DamagedFileError, warn
from geowind.readers.files import File
from geowind.readers.series.options import Piece
from geowind.readers.text import decode
from geowind.series import Sensor

NDBC_HEADER = re.compile(r"^#?YY(?:YY)?\s+MM\s+DD\s+hh\b.*$", re.MULTILINE)
PMEL_HEADER = re.compile(r"^\s*YYYYMMDD\s+HHMM(?:SS)?\s+.*WSPD.*$", re.MULTILINE)

_NDBC = {  # the quantity, and the code for a missing value
    "WSPD": ("speed", 99),
    "WDIR": ("direction", 999),
    "GST": ("gust", 99),
    "WVHT": ("wave_height", 99),
    "PRES": ("pressure", 9999),
    "ATMP": ("temperature", 999),
    "WTMP": ("sea_temperature", 999),
    "DEWP": ("dew_point", 999),
}
_OLD_NAMES = {"WD": "WDIR", "DIR": "WDIR", "SPD": "WSPD", "BAR": "PRES"}


def read_ndbc(file: File) -> Piece:
    """Years that were joined into one file each keep their own header."""
    text = decode(file.local().read_bytes())
    headers, bodies = NDBC_HEADER.findall(text), NDBC_HEADER.split(text)[1:]
    del text
    data = pd.concat([_ndbc_rows(file, header, body) for header, body in zip(headers, bodies, strict=True)])
    station = re.search(r"(?i)(?:^|[\W_])(\d{5}|[a-z]{4}\d)(?=[hc]?\d{4}|[\W_]|$)", file.path.name)
    sensors = [Sensor(name, _NDBC[name][0]) for name in data]
    return Piece(str(file), "NDBC", data, sensors, list(data), station[1].upper() if station else None)


def _ndbc_rows(file: File, header: str, body: str) -> pd.DataFrame:
    names = [_OLD_NAMES.get(name, name) for name in header.lstrip("#").split()]
    parts = dict(zip(names[: 5 if "mm" in names else 4], ("year", "month", "day", "hour", "minute"), strict=False))
    kept = [name for name in names if name in _NDBC]
    try:
        rows = pd.read_csv(
            io.BytesIO(body.encode()),
            sep=r"\s+",
            names=names,
            usecols=range(max(map(names.index, [*parts, *kept])) + 1),
            comment="#",
            na_values="MM",
            dtype=float,
            index_col=False,
        )
        when = rows[list(parts)].rename(columns=parts).dropna()
        when["year"] += 1900 * (when["year"] < 100)
        stamps = pd.DatetimeIndex(pd.to_datetime(when, utc=True)).as_unit("ms")
    except ValueError as error:
        raise DamagedFileError(str(file), error) from None
    return pd.DataFrame(
        {name: rows[name].mask(rows[name] == _NDBC[name][1])[when.index].to_numpy() for name in kept}, stamps
    )


def read_pmel(file: File) -> Piece:
    """Header lines recur for each deployment. Directions are where the wind blows to."""
    text = decode(file.local().read_bytes())
    names = PMEL_HEADER.findall(text)[0].split()
    rows = np.array([line.split()[: names.index("WDIR") + 1] for line in re.findall(r"(?m)^\s*\d{8} +\d{4}.*$", text)])
    if not len(rows):
        raise DamagedFileError(str(file), "it has no rows of data")
    stamps = pd.to_datetime([f"{day}{clock[:4]}" for day, clock in rows[:, :2]], format="%Y%m%d%H%M", utc=True).as_unit(
        "ms"
    )
    speed, towards = (
        np.where(values < -9, np.nan, values)
        for values in (rows[:, names.index(name)].astype(float) for name in ("WSPD", "WDIR"))
    )
    if (stamps.hour == 12).all():  # daily means are stamped at their middle
        warn(
            f"{file} holds the lengths of daily mean vectors, which understate both the mean speed and the power "
            "density."
        )
        stamps = stamps.normalize()
    heights = set(re.findall(r"(?:Depth|Height) \(M\):\s+-?([\d.]+)", text))
    height = float(heights.pop()) if len(heights) == 1 else None
    place = re.search(r"Location:\s*([\d.]+)([NS])\s+([\d.]+)([EW])", text)
    position = (
        (float(place[3]) * (-1) ** (place[4] == "W"), float(place[1]) * (-1) ** (place[2] == "S")) if place else None
    )
    data = pd.DataFrame({"WSPD": speed, "WDIR": (towards + 180) % 360}, stamps)
    return Piece(
        str(file),
        "PMEL mooring (RAMA, TAO or PIRATA)",
        data,
        [Sensor("WSPD", "speed", height), Sensor("WDIR", "direction", height)],
        names,
        position=position,
    )
