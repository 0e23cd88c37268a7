"""Text and tables as people save them: any common encoding, separator and decimal mark."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import numpy as np
import pandas as pd

from geowind.errors import DamagedFileError, GeowindError, choices, listing, warn
from geowind.readers.files import File, unusable

MISSING = {"", "na", "n/a", "nan", "null", "none", "-", "–", "#n/a", "#nv"}
_SEPARATORS = ("\t", ";", "|", ",", " ")
_HEADER_SEARCH_ROWS = 60


def decode(data: bytes) -> str:
    """Follow a byte-order mark; else try UTF-16 by its zero bytes, then UTF-8, then Windows-1252.

    >>> decode("7°E".encode("cp1252")), decode("7°E".encode("utf-16-be"))
    ('7°E', '7°E')
    """
    encoding = encoding_of(data)
    text = _legacy(data) if encoding == "cp1252" else data.decode(encoding, errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a\0")


def encoding_of(data: bytes) -> str:
    """Of a file or of its start, which may end within a letter."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if data[:200].count(0) > len(data[:200]) / 4:
        return "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def _legacy(data: bytes) -> str:
    """UTF-8 with a few stray bytes, or else Windows-1252. No file says which code page it has."""
    mostly = data.decode("utf-8", errors="replace")
    if sum(not letter.isascii() for letter in mostly) > 3 * mostly.count("\ufffd"):
        return mostly
    text = data.decode("cp1252", errors="replace")
    if odd := re.search(r"[^\0-\x7f]{3,}", text):
        warn(
            f'Text that is not UTF-8 was read as Western European, which gave "{odd[0][:20]}". If that is wrong, '
            "save the file as UTF-8."
        )
    return text


def plain(name: str) -> str:
    """A column name as lower-case words.

    >>> plain(" Wind_Speed [m/s]"), plain("WindSpeed")
    ('wind speed m s', 'wind speed')
    """
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold()))


@dataclass(frozen=True)
class Table:
    """Cells as text. The index holds each row's line number in the file."""

    source: str
    cells: pd.DataFrame
    has_header: bool = True

    def find(self, pattern: str) -> list[str]:
        """The columns whose plain name matches."""
        return [column for column in self.cells if re.search(pattern, plain(column))]

    def numbers(self, column: str, *, thousands: bool = False) -> np.ndarray:
        """A column as floats. With `thousands`, a mark that always stands before three digits groups them."""
        values, bad = to_numbers(self.cells[column], thousands=thousands)
        if bad.any():
            raise self.fault(bad.idxmax(), column, "is not a number")
        return values.to_numpy(float)

    def fault(self, line: int, column: str, complaint: str) -> GeowindError:
        return GeowindError(
            f'{self.source}, line {line}: "{self.cells.loc[line, column]}" in the column "{column}" {complaint}. '
            "Correct or remove that row."
        )


def to_numbers(cells: pd.Series, *, thousands: bool = False) -> tuple[pd.Series, pd.Series]:
    """Text as floats, and which cells are neither a number nor a mark for a missing one."""
    text = cells.str.replace(r"[\s'’]", "", regex=True).str.replace("−", "-")
    text = text.mask(text.str.lower().isin(MISSING), "nan")
    both = text[text.str.contains(r"\..*,|,.*\.")]
    if len(both):
        text = text.str.replace(min(".,", key=both.iloc[0].rfind), "")
    elif thousands:
        for mark in ".,":
            if text[text.str.contains(mark, regex=False)].str.fullmatch(rf"[1-9]\d?\d?(\{mark}\d\d\d)+").all():
                text = text.str.replace(mark, "")
    values = pd.to_numeric(text.str.replace(",", "."), errors="coerce")
    return values, ~np.isfinite(values) & (text != "nan")


Rows = dict[int, list[str]]
"""The cells of each row that is not empty, by line number."""


def read_table(file: File, is_header: Callable[[list[str]], bool], wanted: str, sheet: str | None = None) -> Table:
    """Read CSV or Excel below the first row whose plain names `is_header` accepts, or whole if it is all numbers."""
    kind = file.format()
    if kind not in {"text", "xlsx"}:
        raise unusable(file, wanted, "a CSV file or an Excel workbook")
    sheets = sheets_of(file, sheet) if kind == "xlsx" else [_split(decode(file.local().read_bytes()))]
    tables = [table for rows in sheets if (table := _below_header(str(file), rows, is_header))]
    if len(tables) > 1:
        raise GeowindError(f"{file} has {wanted} on {len(tables)} sheets. Name one with layer, or save it on its own.")
    if tables:
        return tables[0]
    rows = {line: row for line, row in sheets[0].items() if not row[0].startswith("#")}
    if len({len(row) for row in rows.values()}) == 1 and all(map(is_number, chain(*rows.values()))):
        return Table(str(file), pd.DataFrame.from_dict(rows, "index").rename(columns=lambda n: str(n + 1)), False)
    widest: list[str] = max(islice(rows.values(), 10), key=len, default=["nothing"])
    found = listing(widest, most=12)[:200]
    raise GeowindError(f"{file} has no header row that names {wanted}; it holds: {found}. Rename the columns.")


def is_number(cell: str) -> bool:
    return re.fullmatch(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", cell) is not None


def _trimmed(numbered: Iterable[tuple[int, list[str]]]) -> Rows:
    rows = {}
    for line, row in numbered:
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows[line] = cells
    return rows


def separator_of(text: str) -> str:
    """The first separator that splits nearly as many lines as any does. Commas come late: they may be decimal."""
    split = {mark: sum(len(row) > 1 for row in _split(text[:50_000], mark).values()) for mark in _SEPARATORS}
    if split[","] and len(re.findall(r"\d,\d+ +-?\d", text[:50_000])) >= 0.6 * split[","]:
        split[","] = 0
    marks = [mark for mark in _SEPARATORS if split[mark] >= 0.6 * max(split.values())]
    return marks[0]


def _split(text: str, separator: str | None = None) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=separator or separator_of(text), skipinitialspace=True)
    try:
        return _trimmed((reader.line_num, row) for row in reader)
    except csv.Error:
        return {}


def sheets_of(file: File, name: str | None) -> list[Rows]:
    try:
        with file.local().open("rb") as stream:
            sheets = pd.read_excel(
                stream, sheet_name=None, header=None, dtype=str, keep_default_na=False, engine="openpyxl"
            )
    except (ValueError, KeyError, OSError, SyntaxError, zipfile.BadZipFile) as error:
        raise DamagedFileError(str(file), error) from None
    if name is not None and name not in sheets:
        raise GeowindError(f'{file} has no sheet "{name}". {choices(name, sheets)}')
    chosen = [sheets[name]] if name else sheets.values()
    return [_trimmed(enumerate(sheet.fillna("").to_numpy().tolist(), 1)) for sheet in chosen]


def _below_header(source: str, rows: Rows, is_header: Callable[[list[str]], bool]) -> Table | None:
    candidates = [line for line in islice(rows, _HEADER_SEARCH_ROWS) if is_header([plain(cell) for cell in rows[line]])]
    if not candidates:
        return None
    start = max(candidates, key=lambda line: (len(rows[line]), line if line < candidates[0] + 4 else 0))
    header = [name.lstrip("# ") for name in rows[start]]
    body = {line: row for line, row in rows.items() if line > start and row != rows[start] and not _is_comment(row)}
    if body and _is_units(units := body[min(body)]):
        header = [f"{name} {unit}".strip() for name, unit in zip_longest(header, units, fillvalue="")]
        del body[min(body)]
    if body and plain(body[max(body)][0]) in {"total", "sum", "average", "mean"}:
        warn(f"{source}: the last row, {body.pop(max(body))[0]}, was taken for a summary and left out.")
    for line, row in body.items():
        if len(row) > len(header):
            raise GeowindError(
                f"{source}, line {line}, has {len(row)} cells under {len(header)} column names. Name every column; "
                "if the numbers have decimal commas, save the file with semicolons between the cells."
            )
        if any(cell.count("\n") > 3 and cell.count(",") + cell.count(";") > 2 * cell.count("\n") for cell in row):
            raise GeowindError(f"{source} has a quotation mark before line {line} that is never closed. Remove it.")
    names = [f"{name} ({i + 1})" if not name or name in header[:i] else name for i, name in enumerate(header)]
    cells = [row + [""] * (len(header) - len(row)) for row in body.values()]
    return Table(source, pd.DataFrame(cells, index=list(body), columns=names, dtype=str))


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and not any(map(is_number, row[1:]))


def _is_units(row: list[str]) -> bool:
    return any(
        re.fullmatch(r"m( s( 1)?)?|[kmg]?w|[km]?n( ?m)?|deg\w*( \w+)?|knots|km h", plain(cell)) for cell in row
    ) and not any(re.match(r"[-+]?\d", cell) for cell in row)
