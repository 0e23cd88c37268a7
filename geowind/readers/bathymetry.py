"""Depths from any grid, in metres positive down."""

import re
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

import numpy as np
import shapely

from geowind.errors import GeowindError, listing, warn
from geowind.geodesy import Bounds
from geowind.readers.axes import parse_crs
from geowind.readers.files import File, find_files
from geowind.readers.stores.base import Store, Variable
from geowind.readers.windows import Surface, open_surface, surfaces
from geowind.shapes import holds
from geowind.study import Bathymetry
from geowind.tile import Tile

DEEPEST_M = 11_500

_UP = r"elevation|altitude|height|topo\w*|relief|rose|bedrock|bed"
_DOWN = r"(water_|sea_floor_)?depth\w*|bathy\w*"
_EITHER = r"z|h|band_?1|values"
_SOURCE_CODES = {0, *range(10, 18), *range(40, 48), 70, 71, 72}  # of GEBCO's type identifier grid
_METRES_PER_UNIT = {
    r"m(et(er|re)s?)?\b.*|1|": 1.0,
    r"ft|f(ee|oo)t": 0.3048,
    r"fathoms?": 1.8288,
    r"km|kilomet.*": 1000.0,
    "cm": 0.01,
}
_FORMATS = ("netcdf", "hdf5", "zarr", "geotiff", "esri_ascii")
_CLEAR_SHARE = 2 / 3
_FULL_VOTE_M = 20
"""A value has less say on the sign the nearer it is to zero, since tidal flats lie on either side."""


def bathymetry_files(settings: Bathymetry) -> list[File]:
    """The grids that are named, or that lie in the archives that are.

    GEBCO's downloads hold more than depths, and may hold the depths in several formats. NetCDF is the original.
    """
    found = []
    for given in find_files(settings.path, "bathymetry.path", settings.max_unpacked_gb):
        members = given.contents()
        depths = [file for file in members if not _is_source_grid(file.path.stem)] or members
        by_format = [[file for file in depths if file.format() == kind] for kind in _FORMATS]
        lists = [file for file in depths if file.path.suffix.lower() in {".xyz", ".csv", ".emo"}]
        found += next(filter(None, by_format), lists or depths[:1])
    return found


def read_depths(settings: Bathymetry, bounds: Bounds, land: Callable[[], shapely.Geometry]) -> list[Tile]:
    """Tiles that overlap the bounds; where they overlap each other, the earlier counts."""
    tiles: list[Tile] = []
    spans = []
    for file in bathymetry_files(settings):
        with closing(open_surface(file)) as store:
            surface = depth_surface(store, settings)
            spans.append(f"{file} spans {surface.bounds}")
            tiles += depth_tiles(surface, list(surface.tiles(bounds, settings.thin)), settings, land)
    if not any(np.isfinite(tile.values).any() for tile in tiles):
        raise GeowindError(
            f"bathymetry.path does not cover the area ({bounds}): it has no depth there. {listing(spans)}. Download "
            "a grid that covers it."
        )
    return tiles


def depth_surface(store: Store, settings: Bathymetry) -> Surface:
    if store.attrs.get("colours"):
        raise GeowindError(f"{store.file} is a coloured picture, not depths. Download the grid itself.")
    variable = store.need(settings.variable, "bathymetry.variable") if settings.variable else _depth_variable(store)
    if _is_source_grid(variable.short_name) or (store.attrs.get("raster") and _is_source_grid(store.file.path.stem)):
        raise _not_bathymetry(store.file)
    return Surface(store, variable, parse_crs(settings.crs, "bathymetry.crs") if settings.crs else None, "bathymetry")


def names_depth(variable: Variable) -> bool:
    return re.fullmatch(f"{_UP}|{_DOWN}|{_EITHER}", variable.short_name) is not None or bool(
        re.match(
            r"sea_floor_depth|height_above_(mean_sea|reference|geoid)|(surface|bedrock)_altitude",
            variable.text("standard_name"),
        )
    )


def _depth_variable(store: Store) -> Variable:
    grids = surfaces(store)
    named = [variable for variable in grids if names_depth(variable)]
    exact = [variable for variable in named if variable.short_name in {"elevation", "depth", "bathymetry", "z"}]
    for candidates in (exact, named, grids):
        if len(candidates) == 1:
            return candidates[0]
    raise GeowindError(
        f"{store.file} has no one grid of depths among {listing(store.variables, 12)}. Name it with "
        "bathymetry.variable, or give a grid with longitude and latitude axes."
    )


def _is_source_grid(name: str) -> bool:
    return re.search(r"(^|[_\W])[ts]id($|[_\W])", name.lower()) is not None


def _not_bathymetry(file: File) -> GeowindError:
    return GeowindError(
        f"{file} is not bathymetry: it is GEBCO's TID grid, which says how each depth was measured. Download the "
        "elevation grid."
    )


def depth_tiles(
    surface: Surface, tiles: list[Tile], settings: Bathymetry, land: Callable[[], shapely.Geometry]
) -> list[Tile]:
    """The tiles of a surface with their unit and sign put right."""
    variable = surface.variable
    units = variable.text("units").lower()
    factor = next((factor for pattern, factor in _METRES_PER_UNIT.items() if re.fullmatch(pattern, units)), None)
    if factor is None:
        raise GeowindError(
            f'{variable.file} gives "{variable.name}" in "{units}", which is no depth. Check bathymetry.path and '
            "bathymetry.variable."
        )
    for tile in tiles:
        tile.values[(np.abs(tile.values) > DEEPEST_M / factor) | (np.abs(tile.values) == 9999)] = (
            np.nan
        )  # undeclared fill
    if not tiles:
        return []
    sign = 1 if (settings.positive or _positive(variable, tiles, land())) == "down" else -1
    return [replace(tile, values=np.multiply(tile.values, sign * factor, out=tile.values)) for tile in tiles]


def _positive(variable: Variable, tiles: list[Tile], land: shapely.Geometry) -> str:
    """Which way the values count: by where the coastline has sea, held against what the file says.

    The names "depth" and "bathymetry" say nothing, for both signs are published under them.
    """
    values, at_sea = np.concatenate([_probe(tile, land) for tile in tiles], axis=1)
    codes = set(np.unique(values).tolist())
    if codes <= _SOURCE_CODES and codes & {11, 17, 41} and not re.fullmatch(_DOWN, variable.short_name):
        raise _not_bathymetry(variable.file)
    votes = np.clip(values[at_sea == 1] if at_sea.any() else -values, -_FULL_VOTE_M, _FULL_VOTE_M)
    share = float(np.average(votes > 0, weights=np.abs(votes))) if len(votes) else 0.0
    seen = "down" if share >= _CLEAR_SHARE else "up" if share <= 1 - _CLEAR_SHARE else None
    words = f"{variable.short_name} {variable.text('standard_name')} {variable.text('long_name')}".lower()
    said = variable.text("positive").lower() or (
        "down" if "sea_floor_depth" in words else "up" if re.search(rf"(\b|_)({_UP})(\b|_)", words) else None
    )
    if (seen or said) not in {"up", "down"} or (seen, said) == ("down", "up"):
        claim = "calls its values elevations" if said else "does not say whether its values are elevations or depths"
        raise GeowindError(
            f"{variable.file} {claim}, and {np.mean(votes > 0):.0%} of those at sea are positive. "
            'Set bathymetry.positive = "up" if the sea floor is negative, or "down" if it is positive.'
        )
    if seen and seen != (said or "up"):
        sign = (
            "positive, so they were read as depths" if seen == "down" else "negative, so they were read as elevations"
        )
        warn(f"The values of {variable.file} at sea are {sign}. To say so yourself, set bathymetry.positive.")
    return str(seen or said)


def _probe(tile: Tile, land: shapely.Geometry) -> np.ndarray:
    """Some of the values that have a sign, and whether each lies at sea."""
    stride = int(np.sqrt(np.isfinite(tile.values).sum()) // 150 + 1)
    values = tile.values[::stride, ::stride]
    signed = np.isfinite(values) & (values != 0)
    lon, lat = tile.centres(stride)
    return np.array([values[signed], ~holds(land, lon[signed], lat[signed])])
