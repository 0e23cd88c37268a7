"""The one form that measurements take between the readers and everything that computes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from geowind.errors import GeowindError, choices, listing, warn

_WELL_COVERED = 0.8


@dataclass(frozen=True)
class Sensor:
    """What a column holds: "speed", "speed_std", "turbulence", "direction", "temperature", "pressure" and so on."""

    name: str
    quantity: str
    height_m: float | None = None

    @property
    def family(self) -> str:
        """The same for one kind of instrument at several heights."""
        return re.sub(r"[\d.,]+", "", self.name)


@dataclass(frozen=True, eq=False)
class Record:
    """Measurements at one site.

    `data` has a column for each sensor, under the file's own name, in m/s, degrees from, °C, hPa and MW. Its index is
    UTC, sorted and unique, and marks the start of each interval.
    """

    name: str
    product: str
    data: pd.DataFrame = field(repr=False)
    sensors: tuple[Sensor, ...] = field(repr=False)
    position: tuple[float, float] | None = None
    repeated_stamps: int = 0
    faults: dict[str, dict[str, int]] = field(default_factory=dict, repr=False)
    """For each column, how many values were impossible or stuck."""

    def of(self, quantity: str) -> list[Sensor]:
        return [sensor for sensor in self.sensors if sensor.quantity == quantity]

    def speed_sensor(
        self, name: str | None = None, height_m: float | None = None, *, near_m: float | None = None
    ) -> Sensor:
        """The speed that is meant. `height_m` chooses among heights, or states the one that the file does not."""
        found = [sensor for sensor in self.of("speed") if self.data[sensor.name].notna().any()]
        if name is not None:
            names = [sensor.name for sensor in found]
            found = [sensor for sensor in found if sensor.name in matching(name, names)]
            if not found:
                raise GeowindError(f'--speed: {self.name} has no speeds in a column "{name}". {choices(name, names)}')
        if not found:
            raise GeowindError(f"{self.name} has no usable wind speed. Name its column with --speed.")
        if height_m is not None:
            stated = [sensor for sensor in found if sensor.height_m == height_m] or [
                sensor for sensor in found if sensor.height_m is None
            ]
            if not stated:
                heights = listing(dict.fromkeys(f"{sensor.height_m:g}" for sensor in found), 20)
                raise GeowindError(
                    f"--height: {self.name} has that speed at {heights} m, not at {height_m:g}. To lift it, use "
                    "--hub-height."
                )
            found = [Sensor(sensor.name, "speed", height_m) for sensor in stated]
        return found[0] if len(found) == 1 else self._one_level(found, near_m)

    def _one_level(self, sensors: list[Sensor], near_m: float | None) -> Sensor:
        heights = {sensor.height_m for sensor in sensors} - {None}
        if len({sensor.family for sensor in sensors}) > 1 or len(heights) < len(sensors):
            names = listing((f'"{sensor.name}"' for sensor in sensors), 16)
            raise GeowindError(f"{self.name} has several wind speeds: {names}. Name one with --speed.")
        counts = self.data[[sensor.name for sensor in sensors]].count()
        covered = [sensor for sensor in sensors if counts[sensor.name] >= _WELL_COVERED * counts.max()]
        chosen = min(covered, key=lambda sensor: abs((sensor.height_m or 0) - (near_m or 1e4)))
        warn(
            f"{self.name} has wind at {len(sensors)} heights, and that at {chosen.height_m:g} m was taken. Choose "
            "another with --height or --speed."
        )
        return chosen

    def profile(self, like: Sensor) -> pd.DataFrame:
        """The speeds of a sensor's family, with a column for each height."""
        kin = [sensor for sensor in self.of("speed") if sensor.family == like.family] if like in self.sensors else []
        levels = {sensor.height_m: sensor.name for sensor in (*kin, like) if sensor.height_m}
        return pd.DataFrame({height: self.data[levels[height]] for height in sorted(levels)}, self.data.index)

    def beside(self, sensor: Sensor, quantity: str, *, same_height: bool = False) -> pd.Series | None:
        """The column of a quantity that goes with a sensor: the nearest in height, and then in name."""
        stated = next(own.height_m or 0 for own in self.sensors if own.name == sensor.name)

        def distance(other: Sensor) -> tuple[float, int]:
            return abs((other.height_m or 0) - stated), -shared_start([other.name, sensor.name])

        found = min(
            (other for other in self.of(quantity) if self.data[other.name].notna().any()), key=distance, default=None
        )
        return None if found is None or (same_height and distance(found)[0]) else self.data[found.name]


def shared_start(names: list[str]) -> int:
    """How many letters all names start with."""
    return next(
        (i for i, letters in enumerate(zip(*names, strict=False)) if len(set(letters)) > 1), min(map(len, names))
    )


def matching(wanted: str, names: list[str]) -> list[str]:
    """The names that are spelled so, in any letter case; or else those that contain it."""
    folded = wanted.strip().casefold()
    return [name for name in names if name.casefold() == folded] or [
        name for name in names if folded in name.casefold()
    ]


def for_each(choice: Any, records: Sequence[Record]) -> list[Any]:
    """A choice that is given once for all records, or once for each."""
    given = [choice] if choice is None or isinstance(choice, str | float | int) else list(choice) or [None]
    if len(given) not in {1, len(records)}:
        raise GeowindError(
            f"The files make {len(records)} sites. Give --speed and --height once for all, or once for each."
        )
    return given * (len(records) // len(given))


def unique_names(records: Sequence[Record]) -> list[str]:
    names = [record.name for record in records]
    return [f"{name} ({i + 1})" if names.count(name) > 1 else name for i, name in enumerate(names)]
