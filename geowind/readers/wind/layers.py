"""Describe a gridded file as layers: one quantity at one height, with its times and its mesh."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
import pyproj

from geowind.errors import GeowindError, listing, warn
from geowind.geodesy import LON_LAT, check_degrees
from geowind.readers.axes import Axes, find_axes, planar_coordinates
from geowind.readers.files import File
from geowind.readers.stores.base import Store, Variable
from geowind.readers.wind import quantities
from geowind.readers.wind.mesh import Mesh
from geowind.readers.wind.quantities import WIND, Quantity
from geowind.readers.wind.times import TimeAxis, look_monthly, time_axis
from geowind.study import WindFiles

UNKNOWN_HEIGHT = -1.0
NO_DATE = np.array(["0000-01-01"], "datetime64[s]")

_REMEDY = "Save the file with longitudes and latitudes in degrees, or with its reference system."
_NOT_SPEED = r"power.?density|capacity.?factor|weibull|air.?density|elevation|bathy|gebco|\brix\b"


@dataclass(frozen=True, eq=False)
class Layer:
    file: File
    variable: str
    quantity: Quantity
    height_m: float
    axes: tuple[int | str, ...]
    """For each dimension of the variable: "time", "mesh", or the index to take."""
    stamps: np.ndarray
    mesh: Mesh
    means: bool
    factor: float = 1.0
    offset: float = 0.0
    along_grid: bool = False


class _UnusableError(GeowindError):
    """A variable that holds wind, but not in a form that can be used. Another variable of the file may do."""


def describe_grid(store: Store, settings: WindFiles, meshes: dict[bytes, Mesh]) -> list[Layer]:
    """The layers of a file. `meshes` holds those seen so far, so that thousands of files share one."""
    found = {name: quantities.quantity_of(variable, settings) for name, variable in store.variables.items()}
    if "band_1" in found and not any(found.values()):
        found["band_1"] = _raster_quantity(store)
    layers: list[Layer] = []
    faults = []
    for name, quantity in found.items():
        try:
            layers += _layers(store, store.variables[name], quantity, settings, meshes) if quantity else []
        except _UnusableError as fault:
            faults += [fault] if quantity in WIND else []
    if faults and not any(layer.quantity in WIND for layer in layers):
        raise GeowindError(str(faults[0]))
    return layers


def _raster_quantity(store: Store) -> Quantity:
    words = f"{store.file.path.stem} {store.variables['band_1'].text('long_name')}".lower().replace("_", " ")
    bands = [name for name in store.variables if name.startswith("band_")]
    if len(bands) > 1 or ("speed" not in words and re.search(_NOT_SPEED, words)):
        raise GeowindError(
            f"{store.file} does not look like one band of mean wind speed. Give the wind-speed layer of the atlas, "
            f'or name the band with wind.variables = {{ speed = "band_1" }}.'
        )
    return "speed"


def _layers(
    store: Store, variable: Variable, quantity: Quantity, settings: WindFiles, meshes: dict[bytes, Mesh]
) -> Iterator[Layer]:
    if quantities.is_aloft(store, variable) and not (settings.variables and settings.height_m and quantity in WIND):
        raise _UnusableError(
            f'{store.file} has "{variable.name}" on pressure or model levels. Download wind at a height in metres.'
        )
    axes = find_axes(store, variable)
    if axes is None:
        raise _UnusableError(f'{store.file} gives no longitudes and latitudes for "{variable.name}". {_REMEDY}')
    time = time_axis(store, variable) or TimeAxis((), NO_DATE.reshape(()), monthly=True)
    sizes = dict(zip(variable.dims, variable.shape, strict=True))
    horizontal = [dim for dim in variable.dims if dim in axes.x.dims + axes.y.dims and dim not in time.dims]
    steps = {dim: _meshes(store, variable, axes, horizontal) for dim in time.dims if dim in axes.x.dims}
    moving = next((dim for dim, each in steps.items() if len(each) > 1), None)
    each_mesh = next(iter(steps.values()), None) or _meshes(store, variable, axes, horizontal)
    along = None if moving else max(time.dims, key=sizes.__getitem__, default=None)
    fixed = [dim for dim in variable.dims if dim not in horizontal and dim != along]
    heights = _heights(store, variable, [dim for dim in fixed if dim not in time.dims], quantity)
    stated_height = quantities.stated_height(store, variable) or settings.height_m or UNKNOWN_HEIGHT
    means = time.monthly or look_monthly(time.stamps.ravel(), instantaneous=variable.text("grib_steptype") == "instant")
    factor, offset = _conversion(variable, quantity, settings)
    along_grid = _is_along_grid(store, variable)
    for indices in product(*(range(sizes[dim]) for dim in fixed)):
        at = dict(zip(fixed, indices, strict=True))
        height = next((float(values[at[dim]]) for dim, values in heights.items()), stated_height)
        if quantity in {"temperature", "pressure", "sea_temperature"}:
            height = 0.0
        mesh = each_mesh[at[moving] if moving else 0]
        yield Layer(
            store.file,
            variable.name,
            quantity,
            height,
            tuple(at.get(dim, "time" if dim == along else "mesh") for dim in variable.dims),
            np.atleast_1d(time.stamps[tuple(at.get(dim, slice(None)) for dim in time.dims)]),
            meshes.setdefault(mesh.digest, mesh),
            means,
            factor,
            offset,
            along_grid,
        )


def _heights(store: Store, variable: Variable, dims: list[str], quantity: Quantity) -> dict[str, np.ndarray]:
    """The height axis among the dimensions. Any other must be ERA5's `expver`, or have one entry."""
    heights = {}
    for dim in dims:
        coordinate, size = store.find(dim), variable.shape[variable.dims.index(dim)]
        if coordinate and quantities.is_height(coordinate) and (coordinate.read() > 0).all():
            heights[dim] = coordinate.read()
        elif size > 1 and dim != "expver":
            raise _UnusableError(
                f'{store.file}: "{variable.name}" has {size} entries along "{dim}", which is not time, place or height '
                f"in metres (its axes are {listing(variable.dims)}). Save one member or level of it."
            )
    if quantity in {"temperature", "pressure", "sea_temperature"} and any(
        values[0] > 10 for values in heights.values()
    ):
        raise _UnusableError(f'{store.file} has "{variable.name}" only above the surface.')
    return heights


def _meshes(store: Store, variable: Variable, axes: Axes, horizontal: list[str]) -> list[Mesh]:
    """The mesh, or one for each time step if it moves."""
    x, y, crs = planar_coordinates(store, variable, axes, None, _REMEDY)
    dims = [dim for dim in axes.x.dims if dim not in horizontal] + horizontal
    lon, lat = spread(x, axes.x.dims, dims), spread(y, axes.y.dims, dims)
    if crs.is_projected or crs.is_derived:
        x, y = np.broadcast_arrays(lon, lat)
        lon, lat = pyproj.Transformer.from_crs(crs, LON_LAT, always_xy=True).transform(x, y)
    lon, lat = (np.where(np.isfinite(values), values, np.nan) for values in (lon, lat))
    check_degrees(lon, lat, str(store.file), _REMEDY)
    x_axis = next((i for i, dim in enumerate(horizontal) if re.match(r"x|rlon|west_east", dim.lower())), -1)
    if len(dims) == len(horizontal):
        return [Mesh(lon, lat, x_axis)]
    if (lon == lon[0]).all() and (lat == lat[0]).all():
        return [Mesh(lon[0], lat[0], x_axis)]
    return [Mesh(*step, x_axis, moving=True) for step in zip(lon, lat, strict=True)]


def spread(values: np.ndarray, dims: tuple[str, ...], onto: list[str] | tuple[str, ...]) -> np.ndarray:
    """Arrange values so that they broadcast against an array with the dimensions `onto`."""
    ordered = values.transpose([dims.index(dim) for dim in onto if dim in dims])
    return np.expand_dims(ordered, [i for i, dim in enumerate(onto) if dim not in dims])


def _conversion(variable: Variable, quantity: Quantity, settings: WindFiles) -> tuple[float, float]:
    if quantity in WIND:
        return quantities.speed_factor(variable, settings), 0.0
    if quantity != "direction":
        return 1.0, 0.0
    towards = quantities.points_towards(variable, settings)
    if towards is None:
        warn(f'"{variable.name}" was read as where the wind comes from. If not, set wind.direction = "towards".')
    return quantities.degrees_factor(variable), 180.0 if towards else 0.0


def _is_along_grid(store: Store, variable: Variable) -> bool:
    return (
        variable.text("standard_name").startswith(("x_", "y_", "grid_"))
        or variable.text("grib_uvrelativetogrid") == "1"
        or "map_proj" in store.attrs  # WRF
    )
