"""GRIB 1 and 2, through ecCodes: the messages of wind, temperature and pressure, as CF variables.

Messages are grouped by quantity and height, so a file with wind at several heights gives them all.
"""

import threading
from collections import defaultdict
from functools import partial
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


def open_grib(file: File) -> Store:
    import pyproj  # noqa: F401 (ecCodes brings a PROJ of its own, and the process crashes if that is loaded first)

    try:
        import eccodes
    except ImportError:
        raise missing_extra(f"Reading the GRIB file {file}", "grib") from None

    store = Store(file, {"title": "GRIB"})
    found: dict[str, list[tuple[int, int, str]]] = defaultdict(list)
    described: dict[str, tuple[str, dict[str, Any]]] = {}
    grids: dict[str, str] = {}
    try:
        with _LIBRARY, file.local().open("rb") as stream:
            while (message := eccodes.codes_grib_new_from_file(stream)) is not None:
                get = partial(eccodes.codes_get, message)
                if name := _name(get):
                    if (digest := get("md5GridSection")) not in grids:
                        grids[digest] = _add_grid(store, eccodes, message, f"_{len(grids)}")
                    name += grids[digest] if grids[digest] != "_0" else ""
                    if name not in described:
                        described[name] = grids[digest], _attributes(eccodes, message)
                    if eccodes.codes_is_defined(message, "numberOfForecastsInEnsemble") and get("number") > 0:
                        raise GeowindError(f"{file} holds ensemble members. Download the reanalysis, or one member.")
                    day, clock = f"{get('validityDate'):08}", f"{get('validityTime'):04}"
                    stamp = f"{day[:4]}-{day[4:6]}-{day[6:]}T{clock[:2]}:{clock[2:]}"
                    found[name].append((int(get("offset")), get("totalLength"), stamp))
                eccodes.codes_release(message)
    except eccodes.CodesInternalError as error:
        raise DamagedFileError(str(file), error) from None
    for name, messages in found.items():
        grid, attrs = described[name]
        seconds = np.array([stamp for *_, stamp in messages], "datetime64[s]").astype(np.int64)
        store.add(f"time_{name}", (f"time_{name}",), seconds, units="seconds since 1970-01-01")
        mesh = store.variables[f"lat{grid}"]
        load = partial(_load, file, messages, mesh.shape)
        store.variables[name] = Variable(
            file, name, (f"time_{name}", *mesh.dims), (len(messages), *mesh.shape), attrs.copy, load
        )
    return store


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


def _load(file: File, messages: list[tuple[int, int, str]], shape: tuple[int, ...], index: Index) -> np.ndarray:
    import eccodes

    steps, fields = index[0], []
    with _LIBRARY, file.local().open("rb") as stream:
        for offset, length, _ in messages[steps] if isinstance(steps, slice) else [messages[steps]]:
            stream.seek(offset)
            try:
                message = eccodes.codes_new_from_message(stream.read(length))
                eccodes.codes_set(message, "missingValue", 1e30)
                values = eccodes.codes_get_values(message).reshape(shape)[index[1:]]
                eccodes.codes_release(message)
            except eccodes.CodesInternalError as error:
                raise DamagedFileError(str(file), error) from None
            fields.append(np.where(values == 1e30, np.nan, values).astype(np.float32))
    return np.stack(fields) if isinstance(steps, slice) else fields[0]
