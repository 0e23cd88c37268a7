"""Shapes from any vector file or table of points, as valid single parts in degrees."""

import io
import re
import warnings
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely
from pyogrio.errors import DataLayerError, DataSourceError, FeatureError, FieldError

from geowind.errors import DamagedFileError, GeowindError, choices, listing, warn
from geowind.geodesy import LON_LAT, check_degrees
from geowind.readers.axes import parse_crs
from geowind.readers.files import GRIDS, File, find_file, unusable
from geowind.readers.points import degrees, names_positions, position_columns
from geowind.readers.text import decode, is_number, read_table
from geowind.shapes import repaired, single_parts, to_degrees
from geowind.study import ZoneFile

_GDAL_FAULTS = (DataSourceError, DataLayerError, FeatureError, FieldError)
_DESCRIPTIONS = {".qmd", ".sld", ".xsl", ".xsd"}
_TABLES = {".csv", ".tsv", ".xlsx"}


def read_zones(zones: ZoneFile, key: str) -> gpd.GeoDataFrame:
    """A row for each part, with its feature's attributes, and that feature's number as the index."""
    assert zones.path is not None
    file, layer = zone_file(find_file(zones.path, key), zones.layer, key)
    crs = parse_crs(zones.crs, f"{key}.crs") if zones.crs else None
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # GDAL remarks on what is mended below
        is_vector = file.format() == "vector"
        features = _vector(file, layer, zones.where, key) if is_vector else _points(file, layer, crs, zones.where, key)
    parts, owners = single_parts(shapely.force_2d(features.geometry.to_numpy()))
    if shapeless := len(features) - len(set(owners)):
        warn(f"{file}: {shapeless:,} of {len(features):,} features have no shape or position, and were left out.")
    crs = crs or features.crs
    if crs is None or crs.is_geographic or crs.is_engineering:
        remedy = f'Put its .prj file beside it, or state its reference system, as crs = "EPSG:25832" in {key}.'
        x, y = shapely.get_coordinates(parts).T
        check_degrees(x, y, str(file), remedy)
    if crs is None or crs.is_engineering or "undefined" in crs.name.lower():
        warn(f"{file} states no reference system. Its coordinates were read as longitude and latitude.")
        crs = pyproj.CRS(LON_LAT)
    placed = to_degrees(parts, crs)
    if not np.isfinite(shapely.get_coordinates(placed)).all():
        raise GeowindError(
            f"{file} has coordinates that do not exist in {crs.name}. State the right system with crs in {key}."
        )
    if crs.is_geographic and (jumped := np.abs(shapely.length(placed) - shapely.length(parts)) > 1).any():
        warn(
            f"{file}: {jumped.sum():,} shapes have edges longer than 180°, and were read as going the short way "
            "round the globe."
        )
    parts, inner = single_parts(repaired(placed))
    attributes = pd.DataFrame(features.drop(columns=features.geometry.name)).reset_index(drop=True).iloc[owners[inner]]
    found = gpd.GeoDataFrame(attributes, geometry=parts, crs=LON_LAT)
    found.attrs = {"features": len(features), "crs": crs.name}
    return found


def zone_file(given: File, layer: str | None, key: str) -> tuple[File, str | None]:
    """The file that is meant among an archive's, and what is left of `layer` once it has chosen that file."""
    members = _data_sets(given)
    if not members:
        raise GeowindError(f"{key}: {given} holds no shapefile, GeoPackage, GeoJSON, KML, table of points or raster.")
    if len(members) == 1:
        return members[0], layer
    named = [
        file
        for file in members
        if (layer or "").lower() in {file.path.stem.lower(), file.path.with_suffix("").as_posix().lower()}
    ]
    if len(named) != 1:
        names = [file.path.with_suffix("").as_posix() for file in members]
        raise GeowindError(
            f"{key}: {given} holds {len(members)} data sets. Name one with layer. {choices(layer or '?', names)}"
        )
    return named[0], None


def _data_sets(given: File) -> list[File]:
    members = given.contents()
    vectors = [file for file in members if file.format() == "vector" and file.path.suffix.lower() not in _DESCRIPTIONS]
    others = [file for file in members if file.format() in GRIDS or file.path.suffix.lower() in _TABLES]
    return members if len(members) == 1 else vectors or others


def zone_layers(given: File) -> list[str | None]:
    """The values of `layer` that reach everything in a file."""
    first, *others = _data_sets(given) or [given]
    if others:
        return [file.path.with_suffix("").as_posix() for file in (first, *others)]
    names = layers_of(first) if first.format() == "vector" and first.path.suffix.lower() != ".kml" else []
    return [*names] if len(names) > 1 else [None]


def layers_of(file: File) -> list[str]:
    try:
        return [name for name, kind in pyogrio.list_layers(_source(file)) if kind]
    except _GDAL_FAULTS as error:
        raise DamagedFileError(str(file), _cause(error)) from None


def _vector(file: File, layer: str | None, where: str | None, key: str) -> gpd.GeoDataFrame:
    is_shapefile, names = _check_shapefile(file), layers_of(file)
    chosen = [name for name in names if layer is None or name.lower() == layer.lower()]
    is_kml = file.path.suffix.lower() == ".kml"  # its folders count as layers, but are one data set
    if not names:
        raise GeowindError(f"{key}: {file} holds no layer of shapes.")
    if not chosen or (len(chosen) > 1 and not is_kml):
        raise GeowindError(f"{key}: name one of the layers of {file} with layer. {choices(layer or '?', names)}")
    unlabelled = is_shapefile and not file.local().with_suffix(".cpg").exists()
    encodings = (["utf-8"] if unlabelled else []) + [None] + (["cp1252"] if is_shapefile else [])
    features = pd.concat([_layer(file, name, encodings) for name in chosen], ignore_index=True)
    return _filtered(features, where, file, key)


def _layer(file: File, name: str, encodings: list[Any]) -> gpd.GeoDataFrame:
    try:
        return pyogrio.read_dataframe(_source(file), layer=name, encoding=encodings[0], on_invalid="fix")
    except UnicodeDecodeError:
        return _layer(file, name, encodings[1:] or ["latin-1"])
    except _GDAL_FAULTS as error:
        raise DamagedFileError(str(file), _cause(error)) from None


def _source(file: File) -> Any:
    """GDAL wants GeoJSON in UTF-8, and KML in the encoding that it declares."""
    path = file.local()
    if path.suffix.lower() not in {".json", ".geojson", ".kml"}:
        return path
    stored = path.read_bytes()
    text = decode(stored)
    if text.encode() == stored.replace(b"\r\n", b"\n") or re.match(
        r"<\?xml[^>]*encoding=.(?!utf)", text, re.IGNORECASE
    ):
        return path
    copy = file.scratch()
    copy.write_text(re.sub(r"^\s*<\?xml[^>]*>", "", text), encoding="utf-8")
    return copy


def _cause(error: Exception) -> str:
    return str(error).split(";")[0].rpartition("' ")[2][:200]


def _check_shapefile(file: File) -> bool:
    """GDAL reads the lost part of a cut shapefile as features with no shape."""
    path = file.local()
    if path.suffix.lower() != ".shp":
        return False
    with path.open("rb") as stream:
        promised = 2 * int.from_bytes(stream.read(28)[24:])
    if path.stat().st_size < promised:
        raise DamagedFileError(str(file), f"it has {path.stat().st_size:,} of its {promised:,} bytes")
    if not any(path.with_suffix(suffix).exists() for suffix in (".shx", ".SHX")):
        raise GeowindError(
            f"{file} needs {path.stem}.shx beside it. Copy all files of the shapefile, or give their zip."
        )
    return True


def _points(file: File, sheet: str | None, crs: pyproj.CRS | None, where: str | None, key: str) -> gpd.GeoDataFrame:
    if file.format() not in {"text", "xlsx"} or file.path.suffix.lower() in {".shp", ".gpkg", ".zip"}:
        raise unusable(file, "shapes", "a shapefile, GeoPackage, GeoJSON, KML, or points in CSV or Excel")
    table = read_table(file, names_positions, "longitude and latitude", sheet)
    projected = crs is not None and crs.is_projected
    x, y, is_lon_lat = position_columns(table, prefer_xy=projected)
    if projected or (not is_lon_lat and table.cells[x].map(is_number).all()):
        east, north = table.numbers(x), table.numbers(y)
    else:
        east, north = degrees(table, x, "EW"), degrees(table, y, "NS")
    if (half := np.isnan(east) != np.isnan(north)).any():
        raise table.fault(
            table.cells.index[half.argmax()], y if np.isnan(east[half][0]) else x, "has no second coordinate beside it"
        )
    if not np.isfinite(east).any():
        raise GeowindError(f"{key}: {file} has a header, but no points below it.")
    attributes = table.cells.rename(columns={"geometry": "geometry_text"})
    for column in table.cells:
        if (filled := table.cells[column][table.cells[column] != ""]).map(is_number).all() and len(filled):
            attributes[column] = table.numbers(column)
    points = np.where(np.isnan(east), None, shapely.points(east, north))
    return _filtered(
        gpd.GeoDataFrame(attributes, geometry=points, crs=LON_LAT if is_lon_lat else None), where, file, key
    )


def _filtered(features: gpd.GeoDataFrame, where: str | None, file: File, key: str) -> gpd.GeoDataFrame:
    """Attributes pass through one format on their way to the filter, so that it means the same for every file."""
    if not where or features.empty:
        return features
    attributes = pd.DataFrame(features.drop(columns=features.geometry.name)).reset_index(drop=True)
    table = gpd.GeoDataFrame(
        attributes.assign(geowind_row=attributes.index), geometry=[shapely.Point(0, 0)] * len(features), crs=LON_LAT
    )
    pyogrio.write_dataframe(table, buffer := io.BytesIO(), driver="FlatGeobuf", layer="zones", spatial_index=False)
    try:
        rows = pyogrio.read_dataframe(buffer.getvalue(), where=where)["geowind_row"]
    except (ValueError, *_GDAL_FAULTS):
        raise GeowindError(
            f"{key}: where = \"{where}\" cannot be applied to {file}. Write it like TYPE = 'TSS', with single quotes "
            "around text and double quotes around a field with spaces. Its fields: "
            f"{listing(attributes, 30) or 'none (no .dbf file?)'}."
        ) from None
    if rows.empty:
        used = [field for field in attributes if re.search(rf"\b{re.escape(field)}\b", where, re.IGNORECASE)]
        values = f' The values of "{used[0]}": {listing(attributes[used[0]].astype(str).unique(), 12)}.' if used else ""
        warn(f'{key}: where = "{where}" selects none of the {len(features):,} features of {file}.{values}')
    return features.iloc[rows.to_numpy(int)]


def field_of(zones: gpd.GeoDataFrame, name: str, key: str) -> pd.Series:
    """An attribute as text, whatever the letter case of its name."""
    fields = [column for column in zones if column != zones.geometry.name]
    field = next(
        (field for field in sorted(fields, key=lambda field: field != name) if field.lower() == name.lower()), None
    )
    if field is None:
        raise GeowindError(f'{key}: the file has no field "{name}". {choices(name, fields)}')
    return zones[field].map(
        lambda value: "" if pd.isna(value) else f"{value:.15g}" if isinstance(value, float) else str(value).strip()
    )
