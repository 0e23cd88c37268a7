"""The wind of a record that an analysis works on."""

from dataclasses import dataclass

import pandas as pd

from geowind.errors import GeowindError, warn
from geowind.measurements.vertical import to_hub_height
from geowind.series import Record, Sensor


@dataclass(frozen=True, eq=False)
class Chosen:
    sensor: Sensor
    speed: pd.Series
    height_m: float | None

    @property
    def where(self) -> str:
        return f"at {self.height_m:g} m" if self.height_m else "at the measured height"


def chosen_wind(
    record: Record, name: str | None, height_m: float | None, hub_height_m: float | None, near_m: float | None = None
) -> Chosen:
    """At the measured height, unless a hub's is given."""
    if height_m is not None and not 0.1 <= height_m <= 3000:
        raise GeowindError(f"--height is {height_m:g}. Give the sensor's height in metres.")
    if hub_height_m is not None and not 0 < hub_height_m <= 500:
        raise GeowindError(f"--hub-height is {hub_height_m:g}, which no turbine has. Give it in metres.")
    sensor = record.speed_sensor(name, height_m, near_m=hub_height_m or near_m)
    speed = record.data[sensor.name]
    if hub_height_m:
        if sensor.height_m is None:
            raise GeowindError(
                f"{record.name} does not say at what height it measures, which --hub-height needs. Give --height."
            )
        profile = record.profile(sensor)
        speed = to_hub_height(profile, hub_height_m, sensor.height_m)
        if profile.shape[1] == 1 and sensor.height_m != hub_height_m:
            warn(f"{record.name} has one height, so its wind was lifted by the log law of the open sea.")
    return Chosen(
        sensor, speed.loc[speed.first_valid_index() : speed.last_valid_index()], hub_height_m or sensor.height_m
    )
