"""Tell from names and attributes what a variable holds, at which height and in which unit."""

import re
from typing import Literal

from geowind.errors import GeowindError, warn
from geowind.readers.stores.base import Store, Variable
from geowind.study import WindFiles

Quantity = Literal["u", "v", "speed", "direction", "temperature", "pressure", "sea_temperature"]
WIND: tuple[Quantity, ...] = ("u", "v", "speed")

_STANDARD_NAMES: dict[Quantity, str] = {
    "u": r"(grid_)?eastward_wind|x_wind",
    "v": r"(grid_)?northward_wind|y_wind",
    "speed": r"wind_speed",
    "direction": r"wind_(from|to)_direction",
    "temperature": r"air_temperature",
    "sea_temperature": r"sea_surface_(skin_|foundation_)?temperature",
    "pressure": r"surface_air_pressure|air_pressure_at_(mean_)?sea_level",
}
_COMPONENT = (
    r"{0}(as?|wnd|grd|_?wind|_?comp\w*)?|wind_?{0}|{1}_wind|{2}ward_wind|{0}-component_of_wind_height_above_ground"
)
_NAMES: dict[Quantity, str] = {  # once a height is taken out of the name
    "u": _COMPONENT.format("u", "x", "east"),
    "v": _COMPONENT.format("v", "y", "north"),
    "speed": r"(mean_?)?(wind_?speed|speed|ws)(_mean)?|wspd|wnd|wind|si|sfcwind|ff|wind_speed_height_above_ground",
    "direction": r"wind_?(from_|to_)?dir(ection)?|direction|wdir|wd|dd|wnd_azimuth",
}
_WEATHER: dict[Quantity, str] = {
    "temperature": r"t2m?|2t|tas|tmp2m|airt|air_temperature(_2m)?|temperature_height_above_ground",
    "sea_temperature": r"sst|tos|skt|tsk|ts|temperature_surface",
    "pressure": r"sp|ps|psfc|pressfc|pressure_surface|msl|psl|slp|prmsl(msl)?|pressure_reduced_to_msl_msl",
}
_DERIVED = r"gust|model_|nudge|background|ambig|_err|bias|std|_sdd?\b|max\b|max_|min\b|min_|neutral|uncorrected|anom"
_NOT_AIR = r"gust|current|water velocity|sea_water|ice velocity|maximum|standard dev|anomaly|\d\s?(hpa|mb)\b"
_HEIGHT_IN_NAME = r"_?(?:at_)?(\d+)_?m?(?![a-z\d])|^(\d+)"
_AT_TEN_METRES = {"uas", "vas", "sfcwind"}  # CMIP's near-surface wind
_HIGHEST_M = 500
_M_S_PER_UNIT = {
    r"m(et(er|re)s?)?(/|per)?s(ec(ond)?)?(-1)?|mps": 1.0,
    r"kn(ots?)?|kts?": 1852 / 3600,
    r"k(m|ilomet(er|re)s?)(/|per)?h(r|our)?(-1)?|kph": 1 / 3.6,
    r"mph|miles?(/|per)h(our)?": 0.44704,
    r"cm/?s(-1)?": 0.01,
}


def quantity_of(variable: Variable, settings: WindFiles) -> Quantity | None:
    """Where the study names its variables, no other counts as wind."""
    name = variable.short_name
    named = {key: given.lower() for key, given in settings.variables or () if given}
    for quantity in (*WIND, "direction"):
        if named.get(quantity) in {name, variable.name.lower()}:
            return quantity
    standard_name = variable.text("standard_name").lower()
    described = f"{variable.text('long_name')} {standard_name}".lower()
    if re.search(_DERIVED, name) or re.search(_NOT_AIR, described) or variable.text("stagger"):
        return None
    bare = re.sub(_HEIGHT_IN_NAME, "", name.removeprefix("avg_"))
    found = (
        *(quantity for quantity, pattern in _STANDARD_NAMES.items() if re.fullmatch(pattern, standard_name)),
        *(quantity for quantity, pattern in _WEATHER.items() if re.fullmatch(pattern, name)),
        *(quantity for quantity, pattern in _NAMES.items() if re.fullmatch(pattern, bare)),
    )
    return next((quantity for quantity in found if not named or quantity in _WEATHER), None)


def is_height(coordinate: Variable) -> bool:
    in_metres = re.fullmatch(r"m(et(er|re)s?)?|", coordinate.text("units").lower())
    named = re.fullmatch(r"height\w*|z|alt(itude)?|zlev|lev(el)?", coordinate.short_name)
    if coordinate.short_name.startswith("lev") and not coordinate.text("units"):
        return False
    is_up = coordinate.text("positive") != "down"
    return bool(in_metres and is_up and (named or coordinate.text("standard_name") == "height"))


def is_aloft(store: Store, variable: Variable) -> bool:
    """Whether the variable lies on a pressure or model level, which has no fixed height."""
    coordinates = (store.find(name) for name in (*variable.dims, *variable.text("coordinates").split()))
    return (
        any(
            other and other.text("units").lower() in {"hpa", "pa", "mb", "mbar", "millibar", "millibars"}
            for other in coordinates
        )
        or re.match(r"isobaric|hybrid|sigma", variable.text("grib_typeoflevel")) is not None
        or (_height_in_name(variable) or 0) >= _HIGHEST_M
    )


def stated_height(store: Store, variable: Variable) -> float | None:
    """The height in metres that the file gives for a variable with no height axis."""
    if found := re.match(r"\d+(\.\d+)?", variable.text("height")):
        return float(found[0])
    if height := _height_in_name(variable):
        return height
    scalars = (store.find(name) for name in (*variable.text("coordinates").split(), "height"))
    heights = {float(scalar.read()) for scalar in scalars if scalar and not scalar.dims and is_height(scalar)}
    texts = [variable.text("long_name"), variable.text("description"), variable.text("level_desc")]
    if store.attrs.get("raster"):  # the Global Wind Atlas says it nowhere else
        texts.append(store.file.path.stem.replace("_", " "))
    for text in texts:
        if found := re.search(
            r"(?<![\d.])(\d{1,3}(?:\.\d+)?)[ -]?(?:m|met(?:er|re)s?)\b(?!\s?[/*]|\s?s\b)", text.lower()
        ):
            return float(found[1])
    if len(heights) == 1 and 0 < min(heights) <= _HIGHEST_M:
        return heights.pop()
    return 10.0 if variable.short_name in _AT_TEN_METRES else None


def _height_in_name(variable: Variable) -> float | None:
    found = re.search(_HEIGHT_IN_NAME, variable.short_name)
    return float(found[1] or found[2]) if found and int(found[1] or found[2]) > 1 else None


def speed_factor(variable: Variable, settings: WindFiles) -> float:
    """What turns the variable into m/s. The study's units come before the file's."""
    units = settings.units or variable.text("units")
    if units.lower() in {"", "1", "n/a", "none", "unknown"}:
        warn(
            f'The wind "{variable.name}" has no unit in its file, and was read as m/s. If that is wrong, set '
            "wind.units."
        )
        return 1.0
    factor = m_s_per_unit(units)
    if factor is None:
        source = "wind.units is" if settings.units else f'{variable.file} gives "{variable.name}" in'
        raise GeowindError(f'{source} "{units}", which is no known speed. Set wind.units to m/s, knots, km/h or mph.')
    if m_s_per_unit(variable.text("units")) not in {None, factor}:
        warn(
            f'The wind "{variable.name}" is in {variable.text("units")} by its file, but wind.units ({units}) was used.'
        )
    return factor


def m_s_per_unit(units: str) -> float | None:
    compact = re.sub(r"[\s*^._]", "", units.lower().replace("⁻¹", "-1").replace("−", "-"))
    return next((factor for pattern, factor in _M_S_PER_UNIT.items() if re.fullmatch(pattern, compact)), None)


def points_towards(variable: Variable, settings: WindFiles) -> bool | None:
    """Whether a direction is where the wind blows to; None where nobody says."""
    if settings.direction:
        return settings.direction == "towards"
    words = " ".join((variable.short_name, *map(variable.text, ("standard_name", "long_name", "comment")))).lower()
    if re.search(r"wind_to_|wind to dir|toward|oceanographic|wnd_azimuth", words):
        return True
    return False if re.search(r"from|meteorological", words) else None


def degrees_factor(direction: Variable) -> float:
    """atlite's azimuth is in radians, whatever its attributes say."""
    return (
        57.29577951308232 if direction.short_name == "wnd_azimuth" or direction.text("units").startswith("rad") else 1.0
    )
