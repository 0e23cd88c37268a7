"""Tell from its name what a column holds, and bring its values into geowind's units."""

import re

import numpy as np

from geowind.errors import GeowindError, warn
from geowind.readers.text import plain
from geowind.readers.wind.quantities import m_s_per_unit
from geowind.series import Sensor

_SPEED = (
    r"speed|\b(w ?spd|spd|ws|vhm|ff|anem(ometer)?|horiz ws|velocity)\b|geschw|vitesse|velocidad|^(wind|v|u)( m| z)?( "
    r"s)?$|^wind (m s|kn|km h|mph)"
)
_SPREAD = r"\b(std|sd|stdev|stddev|sigma|dispersion|deviation)\b"
_NOT_A_MEAN = r"\b(max|min|gust|gst|maximum|minimum|flag|qc|quality|count|error)\b|gust"
_NOT_WIND = (
    r"\b(vertical|radial|curr|current|wave|rotor|sound|ship|boat|swell|turbine|generator|met|nacelle|packets)\b|"
    r"\b[xyz] wind"
)
_OTHERS = {
    "turbulence": r"\bti\b|turbulence",
    "direction": r"\b(w?dir|direction|wd|azim|vane|dd)\b|richtung",
    "wave_height": r"\b(wvht|hs|swh|hm)\b|wave height",
    "dew_point": r"\b(dewp|dew ?point|td)\b|taupunkt",
    "sea_temperature": r"\b(wtmp|sst)\b|(sea|water) (surface )?temp",
    "temperature": r"^(air |ext )?(temp|temperature|atmp|t)\b(?! \w{3,} \w{3,})",
    "pressure": r"^(air |barometric )?(pressure|pres|bar|slp|ps|p)\b",
    "humidity": r"^(rel(ative)? )?(rh|hum|humidity)\b",
    "demand": r"\b(demand|load)\b",
    "lon": r"^(lon|long|longitude)\b",
    "lat": r"^(lat|latitude)\b",
}
_UNITS = {
    "knots": r"\b(kn|kts?|knots?)\b",
    "km/h": r"\b(km ?h|kph|km hr)\b",
    "mph": r"\bmph\b",
    "m/s": r"\b(m ?s|mps|met(re|er)s (per )?second)\b",
}
_CODES = [9999, 9998, -9999, 9999.9, 99999, -99999, -999, -999.9, -99.9, -99.99, -1000, -32768, 32767]
_CODES_BY_QUANTITY = {"pressure": [], "humidity": [999, 999.9, -99], "demand": [], "direction": [999, 999.9, -99]}
_SMALL_CODES = [99, 99.9, 99.99, 999, 999.9, -99]


def words_of(name: str) -> str:
    """
    >>> words_of("Spd80mNStd"), words_of("WS50m_m/s")
    ('spd m n std', 'ws m m s')
    """
    return plain(re.sub(r"\d+|(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", re.sub(r"(?<=\d)m", " m ", name)))


def sensor_of(name: str, *, is_speed: bool = False) -> Sensor | None:
    words = words_of(name)
    height = re.search(
        r"(?<![\d.])(\d{1,3}(?:[.,]\d+)?) ?(?:m|M|met(?:re|er)s?)(?![a-z/]|\W?s\b|ax|in)", re.sub(r"^Ch\d+", "", name)
    )
    height = height or re.fullmatch(r"(?i)(?:ws|wd|wspd|wdir|spd|speed|dir|u|wind_?speed)_?(\d{2,3})", name)
    height_m = float(height[1].replace(",", ".")) or None if height else None
    if is_speed:
        return Sensor(name, "speed", height_m)
    if re.search(r"\b(gusts?|gst)\b", words) and not re.search(r"\b(dir\w*|time|flag|qc|factor)\b", words):
        return Sensor(name, "gust", height_m)
    quantity = next((quantity for quantity, pattern in _OTHERS.items() if re.search(pattern, words)), None)
    if quantity is None and re.search(_SPEED, words):
        quantity = "speed_std" if re.search(_SPREAD, words) else "speed"
    elif re.search(_SPREAD, words):
        quantity = None
    is_other = re.search(_NOT_A_MEAN, words) or (quantity != "wave_height" and re.search(_NOT_WIND, words))
    is_under_water = (
        quantity in {"temperature", "pressure"} and re.search(r"_\d{3,}m", name) and not re.search("[Aa]ir", name)
    )
    return Sensor(name, quantity, height_m) if quantity and not is_other and not is_under_water else None


def converted(values: np.ndarray, sensor: Sensor, stated_unit: str, speed_unit: str | None) -> np.ndarray:
    """Codes differ by column: a direction of 99 and a pressure of 999 are real."""
    if sensor.quantity not in {"lon", "lat", "demand"}:
        values = np.where(
            np.isin(values, _CODES + _CODES_BY_QUANTITY.get(sensor.quantity, _SMALL_CODES)), np.nan, values
        )
    typical = (
        np.nanmedian(values[:: len(values) // 5000 + 1])
        if np.isfinite(values[:: len(values) // 5000 + 1]).any()
        else np.nan
    )
    match sensor.quantity:
        case "speed" | "speed_std" | "gust":
            return values * _speed_factor(f"{sensor.name} {stated_unit}", speed_unit)
        case "temperature" | "sea_temperature" | "dew_point" if typical > 200:
            return values - 273.15
        case "temperature" | "sea_temperature" | "dew_point" if re.search(
            r"\b(deg ?)?f\b|fahr", plain(f"{sensor.name} {stated_unit}")
        ):
            return (values - 32) / 1.8
        case "pressure":
            return values * (0.01 if typical > 10_000 else 10 if typical < 120 else 1)
        case "turbulence" if typical > 1.5:
            return values / 100
        case "direction" if re.search(r"toward|\bto\b", plain(sensor.name)):
            return np.where((values >= 0) & (values <= 360), (values + 180) % 360, values)
    return values


def unit_in(name: str) -> str | None:
    """The unit of speed that a column's name states."""
    return next((unit for unit, pattern in _UNITS.items() if re.search(pattern, plain(name))), None)


def _speed_factor(name: str, unit: str | None) -> float:
    if (unit := unit or unit_in(name)) is None:
        warn("A series states no unit of speed, and was read as m/s. If that is wrong, give --units.")
    factor = m_s_per_unit(unit or "m/s")
    if factor is None:
        raise GeowindError(f'--units is "{unit}". Give m/s, knots, km/h or mph.')
    return factor
