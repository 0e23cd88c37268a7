"""Any table with a column of times: a logger's export, a CSV file or a workbook."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import TextIO

import numpy as np
import pandas as pd

from geowind.errors import GeowindError, choices, listing, warn
from geowind.measurements.sampling import step_of
from geowind.readers.files import File
from geowind.readers.series.loggers import Preamble
from geowind.readers.series.options import Options, Piece
from geowind.readers.series.sensors import converted, sensor_of, unit_in
from geowind.readers.series.stamps import LOOKS_LIKE_A_DATE, in_utc, read_stamps
from geowind.readers.text import encoding_of, is_number, plain, separator_of, sheets_of, to_numbers
from geowind.series import Sensor

_HEAD_LINES = 600
_TIME = r"^(data |valid |local |utc )?(time|date|stamp|timestamp|datetime|datum|zeit\w*|fecha|year|yyyy|jahr)\b"
_PARTS = {
    "year": "year|yyyy|yr|jahr",
    "month": "month|mo|monat",
    "day": "day|dd|dy|tag",
    "hour": "hour|hh|hr|stunde",
    "minute": "minute|min|mn",
}


@dataclass(frozen=True)
class _Layout:
    separator: str
    preamble: Preamble
    names: list[str]
    units: list[str]
    first_line: int
    """Of the data, counted from 0."""
    first_row: list[str]
    decimal: str


def dated_cells(file: File, options: Options, is_wanted: Callable[[str], bool]) -> tuple[pd.DataFrame, Preamble]:
    """Some columns as pandas parses them, by their time in UTC."""
    cells, stamps, layout = _read(file, options, lambda names: list(filter(is_wanted, names)))
    return cells.set_axis(stamps), layout.preamble


def _read(
    file: File, options: Options, choose: Callable[[list[str]], list[str]]
) -> tuple[pd.DataFrame, pd.DatetimeIndex, _Layout]:
    with _opened(file) as stream:
        layout = _layout(str(file), "".join(islice(stream, _HEAD_LINES)))
        times = _time_columns(layout)
        cells = _cells(stream, layout, str(file), times, choose([name for name in layout.names if name not in times]))
    stamps = _stamps(cells, times, layout, str(file), options)
    return cells.drop(columns=times)[stamps.notna()], stamps.dropna().rename("time"), layout


def read_time_table(file: File, options: Options) -> Piece:
    """A column that is named outright is a speed, even if its name does not say so."""
    named = {name.strip().casefold() for name in (options.speed or "", *options.more_speeds)}

    def sensor_for(name: str) -> Sensor | None:
        return sensor_of(name, is_speed=name.casefold() in named)

    cells, stamps, layout = _read(file, options, lambda names: list(filter(sensor_for, names)))
    sensors = list(filter(None, map(sensor_for, cells)))
    speed_unit = options.units or layout.preamble.speed_unit
    units = dict(zip(layout.names, layout.units, strict=False))
    columns = {
        sensor.name: converted(
            numbers_of(cells[sensor.name], str(file)), sensor, units.get(sensor.name, ""), speed_unit
        )
        for sensor in sensors
    }
    data = pd.DataFrame(columns, stamps)
    if layout.preamble.product == "NYISO load":  # a row for each zone
        data = data.groupby(level=0).sum(min_count=1)
    if layout.preamble.stamps_end or (
        re.search(r"(?i)(^|[\W_])eia[\W_]", file.path.name) and sensors[:1] == [Sensor("demand_mw", "demand")]
    ):
        data.index -= step_of(data.index)
    return Piece(str(file), layout.preamble.product, data, sensors, layout.names, position=layout.preamble.position)


@contextmanager
def _opened(file: File) -> Iterator[TextIO]:
    if file.format() != "xlsx":
        with file.local().open("rb") as raw:
            encoding = encoding_of(raw.read(200_000))
        with file.local().open(encoding=encoding, errors="replace") as stream:
            yield stream
        return
    rows = max(sheets_of(file, None), key=len)
    csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n").writerows(
        rows.get(line, []) for line in range(1, max(rows, default=0) + 1)
    )
    text.seek(0)
    yield text


def _layout(source: str, head: str) -> _Layout:
    lines = head.split("\n")
    separator = _separator(lines)
    rows = {number: cells for number, line in enumerate(lines) if any(cells := _split(line, separator))}
    numbers, cells_by_row = list(rows), list(rows.values())
    start = next((i for i in range(1, len(numbers)) if _starts_data(cells_by_row, i)), None)
    if start is None:
        raise GeowindError(
            f"{source} has no header with rows of a time and numbers below it. A series needs a column of times such "
            "as 2020-01-31 18:00, and one of wind speed."
        )
    first = rows[numbers[start]]
    above = [
        number
        for number in numbers[max(start - 4, 0) : start]
        if sum(map(bool, rows[number])) >= min(sum(map(bool, first)) / 2, 3)
    ] or [numbers[start - 1]]
    header = max(above, key=lambda number: (sum(map(_is_known, rows[number])), number))
    units = next((rows[number] for number in above if number > header and any(map(unit_in, rows[number]))), [])
    preamble = Preamble("\n".join(lines[: header + 1]).lstrip("\ufeff"))
    names = preamble.named([name.lstrip("#\ufeff ") for name in rows[header]])
    names = [f"{name} ({i + 1})" if not name or name in names[:i] else name for i, name in enumerate(names)]
    if any(first[len(names) :]):
        raise GeowindError(
            f"{source}, line {numbers[start] + 1}, has more cells than its header has names. Name every column; if "
            "the numbers have decimal commas, save the file with semicolons between the cells."
        )
    has_commas = separator != "," and any(
        re.fullmatch(r"-?\d+,\d+", cell) for number in numbers[start:] for cell in rows[number]
    )
    return _Layout(separator, preamble, names, units, numbers[start], first, "," if has_commas else ".")


def _separator(lines: list[str]) -> str:
    """That of the data, which a logger's preamble does not share and may outnumber."""
    first = next((number for number, line in enumerate(lines) if re.match(LOOKS_LIKE_A_DATE, line.lstrip('"'))), 0)
    return separator_of("\n".join(lines[max(first - 1, len(lines) // 2 if len(lines) > 100 else 0) :]))


def _split(line: str, separator: str) -> list[str]:
    text = " ".join(line.split()) if separator == " " else line
    return [cell.strip() for cell in next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])]


def _is_known(name: str) -> bool:
    return len(name) < 60 and bool(re.search(_TIME, plain(name)) or sensor_of(name))


def _starts_data(rows: list[list[str]], i: int) -> bool:
    """A line of a logger's preamble can look like data, but is not followed by more."""
    above, after = rows[max(i - 2, 0) : i], rows[i + 1 : i + 4]
    return _is_data(rows[i], *above) and (not after or any(_is_data(row, *above) for row in after))


def _is_data(cells: list[str], *above: list[str]) -> bool:
    """A date with a number beside it, or numbers under a name for time."""
    if any(re.match(LOOKS_LIKE_A_DATE, cell) for cell in cells):
        under_names = any(len(row) == len(cells) > 1 and all(map(_is_known, row[:2])) for row in above)
        return under_names or any(map(is_number, cells))
    return sum(map(is_number, cells)) >= 2 and any(
        len(row) >= len(cells) and re.search(_TIME, plain(name)) for row in above for name in row
    )


def _time_columns(layout: _Layout) -> list[str]:
    """A date, perhaps with a time of day and a zone beside it; or the parts of a date, from the year down."""
    cells = dict(zip(layout.names, layout.first_row, strict=False))
    dated = sorted(
        (name for name, cell in cells.items() if re.match(LOOKS_LIKE_A_DATE, cell)),
        key=lambda name: "utc" not in name.lower(),
    )
    parts = [name for pattern in _PARTS.values() for name in layout.names if re.fullmatch(pattern, plain(name))]
    if not dated and len(parts) >= 3:
        return parts
    first = (dated or [name for name in cells if re.search(_TIME, plain(name))] or layout.names)[0]
    clocks = [
        name
        for name, cell in cells.items()
        if re.match(r"\d\d?:\d\d", cell) or re.fullmatch(_PARTS["hour"], plain(name))
    ]
    has_clock = ":" in cells[first].removesuffix("00:00:00") or not clocks
    return [
        first,
        *([] if has_clock else clocks[:1]),
        *(name for name in cells if plain(name) in {"time zone", "timezone", "tz"}),
    ]


def _cells(stream: TextIO, layout: _Layout, source: str, times: list[str], wanted: list[str]) -> pd.DataFrame:
    """Only the wanted columns, indexed by their line."""
    stream.seek(0)
    for _ in range(layout.first_line):
        stream.readline()
    places = {layout.names.index(name): name for name in (*times, *wanted)}
    try:
        cells = pd.read_csv(
            stream,
            sep=r"\s+" if layout.separator == " " else layout.separator,
            names=range(max(len(layout.names), len(layout.first_row))),
            usecols=[place for place in places if place < len(layout.first_row)],
            dtype={layout.names.index(name): object for name in times},
            decimal=layout.decimal,
            skipinitialspace=True,
            skip_blank_lines=False,
            index_col=False,
            low_memory=False,
        )
    except (ValueError, pd.errors.ParserError) as error:
        raise GeowindError(
            f"{source} cannot be read as a table ({error}). Check its separators and quotation marks."
        ) from None
    cells = cells.reindex(columns=list(places)).rename(columns=places)
    return cells.set_axis(cells.index + layout.first_line + 1).dropna(how="all")


def _stamps(cells: pd.DataFrame, times: list[str], layout: _Layout, source: str, options: Options) -> pd.DatetimeIndex:
    first, *more = times
    if len(times) >= 3 and re.fullmatch(_PARTS["year"], plain(first)):
        parts = {part: pd.to_numeric(cells[name], errors="coerce") for part, name in zip(_PARTS, times, strict=False)}
        stamps = pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(parts), errors="coerce"))
    else:
        text = cells[first]
        for name in more:  # a workbook's dates come with a midnight that the time of day replaces
            more_text = cells[name].str.replace(r"^(\d\d?)$", r"\1:00", regex=True)
            text = (
                text.mask(more_text.str.contains(r"^\d", na=False), text.str.removesuffix(" 00:00:00"))
                + " "
                + more_text
            )
        day_first = layout.preamble.day_first if options.day_first is None else options.day_first
        stamps = read_stamps(text, source, day_first, from_a_logger=layout.preamble.product != "Table")
    # Rows with no time and no number are titles, repeated headers and remarks.
    lost = cells[stamps.isna()].drop(columns=times).map(lambda cell: is_number(str(cell))).any(axis=1)
    if lost.any() or stamps.isna().all():
        line = lost.idxmax() if lost.any() else cells.index[0]
        written = " ".join(cells.loc[line, times].fillna(""))
        fault = f'{source}, line {line}: "{written}" is not a time like 2020-01-31 18:00'
        if lost.sum() > max(0.01 * len(cells), 2) or stamps.isna().all():
            raise GeowindError(f"{fault}. Correct the times, or check --day-first and --month-first.")
        warn(f"{fault}. {lost.sum():,} such rows were left out.")
    in_name = re.search(r"(?i)(?:utc|gmt)(?: ?[-+] ?\d\d?(?::\d\d)?)?", " ".join([*times, *layout.units[:1]]))
    return in_utc(stamps, options.timezone or layout.preamble.zone or (in_name and in_name[0]))


def numbers_of(cells: pd.Series, source: str) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(float)
    which, distinct = pd.factorize(cells.fillna("").astype(str))
    values, bad = to_numbers(pd.Series(distinct))
    if (unread := bad.to_numpy()[which]).any():
        line = cells.index[unread.argmax()]
        warn(
            f'{source}: {unread.sum():,} cells of "{cells.name}" are not numbers, such as "{cells[line]}" in line '
            f"{line}. They were left out."
        )
    return values.mask(bad).to_numpy(float)[which]


def no_wind(piece: Piece, wanted: str | None) -> GeowindError:
    names = piece.columns
    if wanted:
        return GeowindError(f'--speed: {piece.source} has no column "{wanted}". {choices(wanted, names)}')
    return GeowindError(
        f"No wind speed was found in {piece.source}, which has {listing(names, 20)}. Name its column with --speed."
    )
