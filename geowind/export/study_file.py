"""A first study file, filled in from what some files hold."""

import json
import os
import re
from pathlib import Path

import numpy as np

from geowind.errors import listing, warn
from geowind.export.pages import render
from geowind.geodesy import Bounds, wrap_longitude
from geowind.inspection import Description, inspect_files
from geowind.seascape import WIDEST_DEGREES

_AREA_NAMES = r"eez|study|area|aoi|boundary|outline"
_RULE_NAMES = r"protected|mpa|natura|ship|exclu|military|restrict|farm"


def draft_study(roles: dict[str | None, list[Path]], area: Path | None, bbox: list[float] | None, folder: Path) -> str:
    """`roles` gives files by their kind, or by None to have it found. Paths are written from `folder`."""
    found = [description for kind, paths in roles.items() if paths for description in inspect_files(paths, kind)]
    winds, depths, zones = (
        [entry for entry in found if entry["kind"] == kind] for kind in ("wind", "bathymetry", "zones")
    )
    if series := [entry["name"] for entry in found if entry["kind"] == "series"]:
        warn(f"{listing(series)}: a series from one place makes no map, and was left out. See `geowind site`.")
    outline = inspect_files([area], "zones")[0] if area else None
    if not area and not bbox and (outline := next(filter(_is_outline, zones), None)):
        zones.remove(outline)
    if not outline and not bbox and (bbox := _common_box(winds, depths)) is None and found:
        warn("The files do not settle the area. Put yours under [area].")
    for kind, entries in {"wind": winds, "bathymetry": depths}.items():
        if found and not entries:
            warn(f"None of the files holds {kind}. Put its path under [{kind}].")

    def paths(*entries: Description) -> list[str]:
        return _shortened(list(dict.fromkeys(Path(name) for entry in entries for name in entry["files"])), folder)

    names = [entry.get("layer") or Path(entry["files"][0]).stem for entry in zones]
    rules = [
        {
            "name": f"{name} {i + 1}" if [other.lower() for other in names].count(name.lower()) > 1 else name,
            "path": paths(entry)[0],
            "found": entry,
        }
        for i, (name, entry) in enumerate(zip(names, zones, strict=True))
    ]
    return render(
        "study.toml",
        toml=lambda value: json.dumps(value, ensure_ascii=False),
        name=folder.name or "My study",
        outline=outline and {"path": paths(outline)[0], "layer": outline.get("layer")},
        bbox=bbox,
        winds=winds,
        wind_paths=paths(*winds),
        depth_paths=paths(*depths),
        rules=rules,
    )


def _is_outline(zones: Description) -> bool:
    name = (zones.get("layer") or Path(zones["files"][0]).stem).lower()
    is_one_sea = (
        zones.get("shapes") == ["polygon"]
        and (zones["bbox"][2] - zones["bbox"][0]) % 360 <= WIDEST_DEGREES
        and zones["bbox"][0] > -180
    )
    return bool(is_one_sea and re.search(_AREA_NAMES, name) and not re.search(_RULE_NAMES, name))


def _common_box(*groups: list[Description]) -> list[float] | None:
    """Where both wind and depths are. Wind at a single point stands for a quarter of a degree around it."""
    boxes = [
        Bounds.around(np.array([Bounds.from_bbox(*entry["bbox"]).corners for entry in group]))
        for group in groups
        if group
    ]
    boxes = [box if min(box.east - box.west, box.north - box.south) > 0 else box.widened(14) for box in boxes]
    if not boxes:
        return None
    narrow, wide = min(boxes, key=lambda box: box.east - box.west), max(boxes, key=lambda box: box.east - box.west)
    shift = float(wrap_longitude(wide.centre[0], narrow.centre[0] - 180)) - wide.centre[0]
    west, east = (
        (narrow.west, narrow.east)
        if wide.east - wide.west > 340
        else (max(narrow.west, wide.west + shift), min(narrow.east, wide.east + shift))
    )
    south, north = max(box.south for box in boxes), min(box.north for box in boxes)
    if not (0 < east - west <= WIDEST_DEGREES and south < north):
        return None
    return [round(value, 4) for value in (float(wrap_longitude(west)), south, -float(wrap_longitude(-east)), north)]


def _shortened(paths: list[Path], folder: Path) -> list[str]:
    """Relative paths, or a wildcard where one stands for exactly these files."""
    if len(paths) > 3 and set(paths) == set(paths[0].parent.glob(wildcard := f"*{paths[0].suffix}")):
        paths = [paths[0].with_name(wildcard)]
    near = folder.resolve().parents[min(1, len(folder.resolve().parents) - 1)] if folder.resolve().parents else folder
    return [
        Path(os.path.relpath(path, folder.resolve()) if path.is_relative_to(near) and near.parents else path).as_posix()
        for path in paths
    ]
