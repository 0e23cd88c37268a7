"""Dates and times however they are spelled, as UTC."""

import re
from datetime import date, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from geowind.errors import GeowindError, warn

LOOKS_LIKE_A_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d?\.?[-/ ][^\W\d]{3,9}\.?[-/ ]\d{2,4}|[^\W\d]{3,9}\.? "
    r"\d\d?,? \d{4}"
)

_ZONE_HOURS = {
    "": None,
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "bst": 1,
    "cet": 1,
    "mez": 1,
    "cest": 2,
    "mesz": 2,
    "est": -5,
    "edt": -4,
    "pst": -8,
    "pdt": -7,
}
_MONTHS = [
    "jan|ene",
    "f[eé][bv]",
    "m[aä]r|mrz",
    "apr|avr|abr",
    "ma[yi]",
    "jun|juin",
    "jul|juil",
    "aug|ao[uû]|ago",
    "sep",
    "o[ck]t",
    "nov",
    "d[eé][cz]|dic",
]
_CLOCK = re.compile(r"(?:(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?)?\s*(.*)", re.IGNORECASE)
_EXCEL_EPOCH = "1899-12-30"


def parse_zone(text: str) -> tzinfo:
    """
    >>> str(parse_zone("UTC +5,5 hrs")), str(parse_zone("-0500")), str(parse_zone("Europe/Berlin"))
    ('UTC+05:30', 'UTC-05:00', 'Europe/Berlin')
    """
    if (hours := _offset_hours(text)) is not None:
        return timezone(timedelta(hours=hours))
    try:
        return ZoneInfo(text.strip())
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise GeowindError(
            f'"{text}" is no time zone. Give --timezone as an offset such as +05:30, or a name such as Europe/Berlin.'
        ) from None


def _offset_hours(text: str) -> float | None:
    text = text.strip().lower()
    found = re.fullmatch(r"(?:utc|gmt)?\s*([-+])\s*(\d\d?)(?::?([0-5]\d)|[.,](\d))?(?:\s*h\w*)?", text)
    if found is None or int(found[2]) > 14:
        return _ZONE_HOURS.get(text)
    return (int(found[2]) + int(found[3] or 0) / 60 + int(found[4] or 0) / 10) * (-1 if found[1] == "-" else 1)


def read_stamps(
    cells: pd.Series, source: str, day_first: bool | None, *, from_a_logger: bool = False
) -> pd.DatetimeIndex:
    """NaT for a cell that is no time. The index has a zone only if the cells give one."""
    if cells[:50].str.fullmatch(r"\d+([.,]\d+)?", na=True).all():
        return _from_numbers(pd.to_numeric(cells.str.replace(",", "."), errors="coerce"))
    if cells[:50].str.fullmatch(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d[:.\d]*").all():
        try:
            return pd.DatetimeIndex(pd.to_datetime(cells, format="ISO8601"))
        except ValueError:
            pass
    # There are few distinct days and few distinct times of day, so each is read once, with care.
    parts = cells.fillna("").str.strip().str.extract(r"^(.*?)(?:[ T_,]+(\d\d?:\d\d.*))?$")
    (which_day, days), (which_clock, clocks) = (pd.factorize(parts[column].fillna("")) for column in parts)
    seconds, offsets = np.array([_clock(clock) for clock in clocks]).T[:, which_clock]
    since_midnight = pd.to_timedelta(seconds - np.nan_to_num(offsets) * 3600, unit="s")
    orders = [True, False] if day_first is None else [day_first]
    readings = [pd.DatetimeIndex([_day(day, order) for day in days])[which_day] + since_midnight for order in orders]
    stamps = _likelier(readings, cells, source, from_a_logger)
    return stamps.tz_localize("UTC") if np.isfinite(offsets).any() else stamps


def _likelier(readings: list[pd.DatetimeIndex], cells: pd.Series, source: str, from_a_logger: bool) -> pd.DatetimeIndex:
    first, last = readings[0], readings[-1]
    only = [(first.notna() & last.isna()).any(), (last.notna() & first.isna()).any()]
    if all(only):
        raise GeowindError(
            f"{source} mixes day-first and month-first dates, as Excel can leave them. Export it again, with dates "
            "like 2020-01-31."
        )
    if any(only) or first.equals(last):
        return last if only[1] else first
    spans = [reading.max() - reading.min() for reading in readings]
    if from_a_logger and min(spans) < max(spans) / 5:  # a logger runs from one day on to the next
        return readings[spans.index(min(spans))]
    example = cells.iloc[int(np.argmax((first != last) & first.notna()))]
    raise GeowindError(
        f'{source} has dates such as "{example}", which could be day-first or month-first. Say which with '
        "--day-first or --month-first."
    )


def _clock(text: str) -> tuple[float, float]:
    """Seconds since midnight, and the zone's offset in hours."""
    found = _CLOCK.fullmatch(text.strip())
    assert found is not None
    hour, minute, second = (float((part or "0").replace(",", ".")) for part in found.groups()[:3])
    hour = hour % 12 + 12 * (found[4].lower() == "p") if found[4] else hour
    offset = _offset_hours(found[5])
    is_time = hour <= 24 and minute < 60 and second < 61 and (offset is not None or not found[5])
    return 3600 * hour + 60 * minute + second if is_time else np.nan, np.nan if offset is None else offset


def _day(text: str, day_first: bool) -> date | None:
    """
    >>> [str(_day(text, False)) for text in ("02/03/21", "02.03.2021", "2 Mar 2021", "2021/3/2", "20210302")]
    ['2021-02-03', '2021-03-02', '2021-03-02', '2021-03-02', '2021-03-02']
    """
    numbers = re.findall(r"\d+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    named = next(
        (str(month) for month, pattern in enumerate(_MONTHS, 1) if re.search(rf"(?i)(\b|\d)({pattern})", text)), None
    )
    if named and len(numbers) == 2:
        numbers.insert(1, named)
    if len(numbers) != 3:
        return None
    if len(numbers[0]) != 4:  # with dots, the day comes first in every country
        numbers = numbers[::-1] if day_first or named or "." in text else [numbers[2], *numbers[:2]]
    year, month, day = map(int, numbers)
    try:
        return date(year if year > 99 else year + (1900 if year >= 60 else 2000), month, day)
    except ValueError:
        return None


def _from_numbers(numbers: pd.Series) -> pd.DatetimeIndex:
    """Digits such as 202001311800, Excel's days, or seconds or milliseconds since 1970."""
    digits = len(f"{numbers.max():.0f}")
    if digits in {8, 10, 12, 14} and 1900 <= numbers.min() // 10 ** (digits - 4) <= 2100:
        return pd.DatetimeIndex(
            pd.to_datetime(numbers.map("{:.0f}".format), format="%Y%m%d%H%M%S"[: digits - 2], errors="coerce")
        )
    if digits == 5:
        return pd.DatetimeIndex(pd.to_datetime(numbers, unit="D", origin=_EXCEL_EPOCH)).round("s")
    if digits in {9, 10, 12, 13}:
        return pd.DatetimeIndex(pd.to_datetime(numbers, unit="s" if digits <= 10 else "ms", utc=True))
    return pd.DatetimeIndex([pd.NaT] * len(numbers))


def in_utc(stamps: pd.DatetimeIndex, zone: str | None) -> pd.DatetimeIndex:
    """Stamps with no zone of their own are in `zone`."""
    if stamps.tz is None and zone is None:
        warn("A series states no time zone, and was read as UTC. If it is local time, give --timezone.")
    if stamps.tz is None:  # of an hour that comes twice in autumn, the first is summer time
        stamps = stamps.tz_localize(
            parse_zone(zone or "UTC"), ambiguous=~stamps.duplicated(), nonexistent="shift_forward"
        )
    return stamps.tz_convert("UTC").as_unit("ms")
