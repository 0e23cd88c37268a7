"""GRIB 1 and 2, through ecCodes: the messages of wind, temperature and pressure, as CF variables.

Messages are grouped by quantity and height, so a file with wind at several heights gives them all.
"""

import threading
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from geowind.errors import DamagedFileError, GeowindError, missing_extra
from geowind.readers.files import File
from geowind.readers.stores.base import Index, Store, Variable

_LIBRARY = threading.Lock()
_WIND = {
    "u": "eastward_wind",
    "v": "northward_wind",
    "si": "wind_speed",
    "ws": "wind_speed",
    "wdir": "wind_from_direction",
}
_ALONG_GRID = {"eastward_wind": "x_wind", "northward_wind": "y_wind"}
_WEATHER = {"2t": "t2m", "sp": "sp", "msl": "msl", "prmsl": "msl"}
_PARAMETER_KEYS = {  # these decide a message's name, and are ten times quicker to get
    1: ("centre", "table2Version", "indicatorOfParameter", "indicatorOfTypeOfLevel", "level"),
    2: ("centre", "discipline", "parameterCategory", "parameterNumber", "typeOfLevel", "level", "stepType"),
}
_HELD_VALUES = 200
"""Decoding a message costs the same for one node as for thousands, so the values of small ones are kept."""


@dataclass(frozen=True)
class _Message:
    offset: int
    length: int
    stamp: str
    values: np.ndarray | None


def open_grib(file: File) -> Store:
    return _indexed(file, file.identity())


@lru_cache(maxsize=16)
def _indexed(file: File, identity: object) -> Store:
    import pyproj  # noqa: F401 (ecCodes brings a PROJ of its own, and the process crashes if that is loaded first)

    try:
        import eccodes
    except ImportError:
        raise missing_extra(f"Reading the GRIB file {file}", "grib") from None

    store = Store(file)
    found: dict[str, list[_Message]] = defaultdict(list)
    described: dict[str, tuple[str, dict[str, Any]]] = {}
    names: dict[tuple, str | None] = {}
    grids: dict[str, str] = {}
    try:
        with _LIBRARY, file.local().open("rb") as stream:
            while (message := eccodes.codes_grib_new_from_file(stream)) is not None:
                get = partial(eccodes.codes_get, message)
                if (parameter := tuple(map(get, _PARAMETER_KEYS[get("edition")]))) not in names:
                    names[parameter] = _name(get)
                if name := names[parameter]:
                    if (digest := get("md5GridSection")) not in grids:
                        grids[digest] = _add_grid(store, eccodes, message, f"_{len(grids)}")
                    name += grids[digest] if grids[digest] != "_0" else ""
                    if name not in described:
                        described[name] = grids[digest], _attributes(eccodes, message)
                        store.attrs["source"] = f"GRIB from {get('centreDescription')}"
                    found[name].append(_located(eccodes, message, file))
                eccodes.codes_release(message)
    except eccodes.CodesInternalError as error:
        raise DamagedFileError(str(file), error) from None
    for name, messages in found.items():
        grid, attrs = described[name]
        seconds = np.array([message.stamp for message in messages], "datetime64[s]").astype(np.int64)
        store.add(f"time_{name}", (f"time_{name}",), seconds, units="seconds since 1970-01-01")
        mesh = store.variables[f"lat{grid}"]
        load = partial(_load, file, messages, mesh.shape)
        store.variables[name] = Variable(
            file, name, (f"time_{name}", *mesh.dims), (len(messages), *mesh.shape), attrs.copy, load
        )
    return store


def _located(eccodes: Any, message: int, file: File) -> _Message:
    get = partial(eccodes.codes_get, message)
    if eccodes.codes_is_defined(message, "numberOfForecastsInEnsemble") and get("number") > 0:
        raise GeowindError(f"{file} holds ensemble members. Download the reanalysis, or one member.")
    day, clock = f"{get('validityDate'):08}", f"{get('validityTime'):04}"
    stamp = f"{day[:4]}-{day[4:6]}-{day[6:]}T{clock[:2]}:{clock[2:]}"
    values = _values(eccodes, message) if get("numberOfDataPoints") <= _HELD_VALUES else None
    return _Message(int(get("offset")), get("totalLength"), stamp, values)


def _values(eccodes: Any, message: int) -> np.ndarray:
    eccodes.codes_set(message, "missingValue", 1e30)
    values = eccodes.codes_get_values(message)
    return np.where(values == 1e30, np.nan, values).astype(np.float32)


def _height(get: Any) -> float | None:
    """ECMWF puts the height into the name, as in "100u"; other centres give it as the level."""
    digits = "".join(filter(str.isdigit, get("shortName")))
    return float(digits) if digits else float(get("level")) if get("typeOfLevel") == "heightAboveGround" else None


def _name(get: Any) -> str | None:
    short = get("shortName").removeprefix("avg_")
    if short in _WEATHER:
        return _WEATHER[short]
    quantity = short.lstrip("0123456789")
    return f"{quantity}{height:g}" if quantity in _WIND and (height := _height(get)) else None


def _attributes(eccodes: Any, message: int) -> dict[str, Any]:
    get = partial(eccodes.codes_get, message)
    attrs = {"units": get("units"), "GRIB_stepType": get("stepType")}
    if standard_name := _WIND.get(get("shortName").removeprefix("avg_").lstrip("0123456789")):
        along_grid = eccodes.codes_is_defined(message, "uvRelativeToGrid") and get("uvRelativeToGrid")
        attrs["standard_name"] = _ALONG_GRID.get(standard_name, standard_name) if along_grid else standard_name
        attrs["height"] = _height(get)
    return attrs


def _add_grid(store: Store, eccodes: Any, message: int, suffix: str) -> str:
    lon, lat = (eccodes.codes_get_array(message, key) for key in ("longitudes", "latitudes"))
    dims, shape = (f"point{suffix}",), lon.shape
    if eccodes.codes_is_defined(message, "Ni") and not eccodes.codes_is_missing(message, "Ni"):
        sizes = eccodes.codes_get(message, "Nj"), eccodes.codes_get(message, "Ni")
        if not eccodes.codes_get(message, "jPointsAreConsecutive"):
            dims, shape = (f"y{suffix}", f"x{suffix}"), sizes  # type: ignore[assignment]
    store.add(f"lon{suffix}", dims, lon.reshape(shape), units="degrees_east")
    store.add(f"lat{suffix}", dims, lat.reshape(shape), units="degrees_north")
    return suffix


def _load(file: File, messages: list[_Message], shape: tuple[int, ...], index: Index) -> np.ndarray:
    import eccodes

    steps, fields = index[0], []
    with _LIBRARY, file.local().open("rb") as stream:
        for message in messages[steps] if isinstance(steps, slice) else [messages[steps]]:
            if (values := message.values) is None:
                stream.seek(message.offset)
                try:
                    handle = eccodes.codes_new_from_message(stream.read(message.length))
                    values = _values(eccodes, handle)
                    eccodes.codes_release(handle)
                except eccodes.CodesInternalError as error:
                    raise DamagedFileError(str(file), error) from None
            fields.append(values.reshape(shape)[index[1:]].copy())
    return np.stack(fields) if isinstance(steps, slice) else fields[0]
