"""Time stamps in any calendar, as datetime64[s] in UTC, and whether they mark means."""

import re
from dataclasses import dataclass
from functools import lru_cache

import cftime
import numpy as np
import pandas as pd

from geowind.errors import GeowindError, warn
from geowind.readers.stores.base import Store, Variable

DAY = np.timedelta64(86_400, "s")
MONTH = 27 * DAY
"""A step or an interval of at least this length is a month or more."""

_SECONDS = {"nanos": 1e-9, "micro": 1e-6, "milli": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86_400}
_ANCHOR_S = 10**7
_MONTHS = {"month": 1, "year": 12}
_REAL_CALENDARS = {"standard", "gregorian", "proleptic_gregorian", "julian"}
_TIME_NAMES = r"time\w*|\w+_time|t|date|day|hour|month|year|season"
_CALENDAR_MONTH = np.timedelta64(1, "M")


@dataclass(frozen=True)
class TimeAxis:
    dims: tuple[str, ...]
    stamps: np.ndarray
    monthly: bool = False
    """Whether the file says that each value is a mean over a month or longer."""


def find_time(store: Store, variable: Variable) -> Variable | None:
    """The variable that says when values hold. The start of a forecast serves only where there is nothing else."""
    found = [
        other
        for other in store.variables.values()
        if set(other.dims) <= set(variable.dims) and " since " in other.text("units").lower()
    ]
    return min(found, key=_rank, default=None)


def _rank(time: Variable) -> tuple[object, ...]:
    is_start = time.text("standard_name") == "forecast_reference_time" or time.short_name.startswith("reftime")
    return -len(time.dims), is_start, time.short_name not in {"valid_time", "time"}


def time_axis(store: Store, variable: Variable) -> TimeAxis | None:
    """The times of a gridded variable, or None if it has no date."""
    if (text := store.find("Times")) and len(text.dims) == 2 and text.dims[0] in variable.dims:  # WRF
        return TimeAxis(text.dims[:1], parse_stamps(np.char.replace(text.strings(), "_", "T")))
    if time := find_time(store, variable):
        return _cf_axis(store, variable, time)
    for dim, size in zip(variable.dims, variable.shape, strict=True):
        if re.fullmatch(_TIME_NAMES, dim.lower()) and (axis := _unlabelled_axis(store, dim, size)):
            return axis
    return None


def _cf_axis(store: Store, variable: Variable, time: Variable) -> TimeAxis:
    stamps = decode_times(time, time.read())
    monthly = (
        re.fullmatch(r"avg(ua|ad|id|as|ia|fc)", variable.text("grib_steptype")) is not None
        or re.match(r"(mon|yr|sem|p1m|p1y)", store.text("frequency", "time_coverage_resolution").lower()) is not None
        or (stamps.size == 1 and "monthly" in store.text("title", "longname").lower())
    )
    bounds = store.find(time.text("bounds"), time.text("climatology"))
    if bounds and bounds.shape == (*time.shape, 2):
        edges = decode_times(time, bounds.read())
        if (edges[..., 1] - edges[..., 0] >= MONTH).all():
            stamps, monthly = np.where(stamps == edges[..., 1], edges[..., 0], stamps), True  # CESM stamps the end
    return TimeAxis(time.dims, stamps, monthly)


def _unlabelled_axis(store: Store, dim: str, size: int) -> TimeAxis | None:
    steps, start = store.find(dim), store.find("reftime")
    if steps and start and start.raw().dtype.kind in "SUO":
        warn(f'{store.file} gives no unit for "{dim}". It was read as hours after reftime.')
        year, month, day, hour, minute = (re.findall(r"\d+", start.strings()[0]) + ["00"] * 5)[:5]
        origin = parse_stamps(np.array([f"{year}-{month}-{day}T{hour}:{minute}"]))[0]
        return TimeAxis((dim,), origin + (steps.read() * 3600).astype("timedelta64[s]"))
    if dim.lower() == "month":
        months = steps.read() if steps else np.arange(1.0, size + 1)
        if np.isin(months, range(1, 13)).all():
            return TimeAxis(
                (dim,),
                (np.datetime64("0001-01") + (months.astype(int) - 1) * _CALENDAR_MONTH).astype("datetime64[s]"),
                True,
            )
    if size == 1:
        return None
    raise GeowindError(
        f'{store.file} does not say what "{dim}" counts. Give it units such as "hours since 2020-01-01".'
    )


def decode_times(time: Variable, values: np.ndarray) -> np.ndarray:
    """Numbers in the units and calendar of `time`. A climatology in the year 0 moves to the year 1."""
    unit, _, origin = time.text("units").lower().partition(" since ")
    calendar = time.text("calendar").lower() or "standard"
    if re.match(r"\s*0+-", origin):
        origin = re.sub(r"^\s*0+-", "0001-", origin)
        calendar = "proleptic_gregorian" if calendar in _REAL_CALENDARS else calendar
    stamps = np.full(values.shape, "NaT", "datetime64[s]")
    known = np.isfinite(values)
    try:
        if known.any():
            stamps[known] = _stamps(values[known], unit.strip(), f"seconds since {origin.upper()}", calendar)
    except (ValueError, OverflowError, TypeError) as error:
        raise GeowindError(
            f'{time.file}: the times in "{time.name}" cannot be read as "{time.text("units")}" ({error}). '
            'Give them units such as "hours since 2020-01-01".'
        ) from None
    return stamps


def _stamps(values: np.ndarray, unit: str, since: str, calendar: str) -> np.ndarray:
    if months := _MONTHS.get(unit.rstrip("s")):
        origin = _stamp(cftime.num2date(0, since, calendar))
        return origin.astype("datetime64[M]") + np.floor(values * months).astype(int) * _CALENDAR_MONTH
    scale = next((seconds for start, seconds in _SECONDS.items() if unit.startswith(start)), None)
    if scale is None:
        raise ValueError(f'"{unit}" is no unit of time')
    seconds = np.rint(values * scale).astype(np.int64)
    if calendar in _REAL_CALENDARS:
        anchor = int(seconds.max()) // _ANCHOR_S * _ANCHOR_S  # near the values: an origin in the year 1 is Julian
        return _date_at(anchor, since, calendar) + (seconds - anchor)
    return np.array([_stamp(date) for date in cftime.num2date(seconds, since, calendar)])


@lru_cache
def _date_at(seconds: int, since: str, calendar: str) -> np.datetime64:
    return _stamp(cftime.num2date(seconds, since, calendar))


def _stamp(date: cftime.datetime) -> np.datetime64:
    """A model's month that is longer than the real one is squeezed into it, so that 30 February stays in February."""
    month = np.datetime64(f"{date.year:04}-{date.month:02}")
    days = ((month + _CALENDAR_MONTH).astype("datetime64[D]") - month.astype("datetime64[D]")).astype(int)
    seconds = (date.day - 1) * 86_400 + date.hour * 3600 + date.minute * 60 + date.second
    return month.astype("datetime64[s]") + np.timedelta64(int(seconds * min(days / date.daysinmonth, 1)), "s")


def parse_stamps(text: np.ndarray, form: str = "ISO8601") -> np.ndarray:
    """Dates written as text; NaT for what is not one."""
    parsed = pd.to_datetime(np.char.strip(np.asarray(text, str)), format=form, errors="coerce", utc=True)
    return parsed.tz_localize(None).to_numpy().astype("datetime64[s]")


def typical_step(stamps: np.ndarray) -> np.timedelta64:
    """The median gap between distinct stamps; zero if there is one."""
    gaps = np.diff(np.unique(stamps[~np.isnat(stamps)]))
    return np.sort(gaps)[(len(gaps) - 1) // 2] if len(gaps) else 0 * DAY


def look_monthly(stamps: np.ndarray, *, instantaneous: bool = False) -> bool:
    """A stamp a month, or only the first day of every month, which is how ERA5 stores its mean daily cycle."""
    months = stamps.astype("datetime64[M]")
    first_days = not instantaneous and len(np.unique(months)) >= 3 and (stamps - months < DAY).all()
    return bool(first_days or typical_step(stamps) >= MONTH)
