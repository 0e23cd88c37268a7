"""What loggers and their software say above the table. To add one, list it in `_LOGGERS`."""

import re
from dataclasses import dataclass

from geowind.readers.points import parse_angle

_LOGGERS = {  # the start of the file: its name, whether its dates are day-first, and whether its speeds are m/s
    r"HeaderSize=": ("Windcube", True, "m/s"),
    r"HeaderLength=": ("Windcube v1", True, "m/s"),
    r"CSV Converter": ("ZephIR", None, "m/s"),
    r'"?TOA5': ("Campbell TOA5", None, None),
    r"Created .* by Windographer": ("Windographer", None, None),
    r"NRG |SDR\b": ("NRG", None, None),
    r'"?Time Stamp"?,"?Time Zone"?,"?Name': ("NYISO load", False, None),
    r"(?i:timestamp),.*lidar_lidar": ("NYSERDA lidar", False, "m/s"),
}
_ZONE = (
    r"(?i)time ?(?:zone|sync)\W+((?:UTC|GMT) ?[-+] ?\d\d?(?:[:.,]\d+)?|UTC|GMT)|^((?:UTC|GMT)(?: "
    r"?[-+]\d\d?(?::\d\d)?)?)$"
)
_ENDS = r"(?i)end of (the )?(interval|time step|averaging|hour)|hour ending"
_V1_NAMES = {
    "Vhm": "Vhm{number} ({height} m)",
    "dVh": "Vhm{number} Std ({height} m)",
    "Azim": "Azim{number} ({height} m)",
}


@dataclass(frozen=True)
class Preamble:
    """The text of a file down to its header row."""

    text: str

    @property
    def _logger(self) -> tuple[str, bool | None, str | None]:
        return next((facts for start, facts in _LOGGERS.items() if re.match(start, self.text)), ("Table", None, None))

    @property
    def product(self) -> str:
        return self._logger[0]

    @property
    def day_first(self) -> bool | None:
        return self._logger[1]

    @property
    def speed_unit(self) -> str | None:
        return self._logger[2]

    @property
    def zone(self) -> str | None:
        found = re.search(_ZONE, self.text)
        return found and (found[1] or found[2])

    @property
    def stamps_end(self) -> bool:
        return self.product == "Windcube v1" or re.search(_ENDS, self.text) is not None

    @property
    def position(self) -> tuple[float, float] | None:
        """A logger that knows none writes zeros."""
        patterns = (
            r"Lat:\s*(\S+?),\s*Long:\s*(\S+)",
            r"(?im)^Latitude\s*[=:]\s*(.+)\nLongitude\s*[=:]\s*(.+)",
            r"GPS Localisation=(\S+[NS]) (\S+[EW])",
        )
        found = next(filter(None, (re.search(pattern, self.text) for pattern in patterns)), None)
        lat, lon = (parse_angle(found[1], "NS"), parse_angle(found[2], "EW")) if found else (None, None)
        return (lon, lat) if lon and lat and lon == lon and lat == lat else None

    def named(self, header: list[str]) -> list[str]:
        """Windcube v1 numbers its columns, and gives their heights only above."""
        altitudes = re.search(r"Altitudes ?\(m\)=(.*)", self.text)
        if self.product != "Windcube v1" or not altitudes:
            return header
        heights = enumerate(altitudes[1].split(), 1)
        names = {
            f"{stem}{number}": form.format(number=number, height=height)
            for number, height in heights
            for stem, form in _V1_NAMES.items()
        }
        return [names.get(name, name) for name in header]
