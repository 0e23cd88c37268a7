"""Find impossible values and stuck sensors."""

from dataclasses import replace

import numpy as np

from geowind.errors import warn
from geowind.measurements.sampling import HOUR, step_of
from geowind.series import Record

_POSSIBLE = {
    "speed": (0, 90),
    "speed_std": (0, 30),
    "turbulence": (0, 5),
    "direction": (0, 360),
    "temperature": (-70, 60),
    "dew_point": (-80, 40),
    "gust": (0, 120),
    "sea_temperature": (-3, 45),
    "pressure": (500, 1100),
    "humidity": (0, 105),
    "wave_height": (0, 30),
}
_SUSPECT_HOURS, _STUCK_HOURS = 6, 24
_LEAST_REPEATS = 12
_LOWEST_DEMAND = 0.3
"""Of the median. A grid's meters report less only when some of them fail."""
_WORDS = {
    "impossible": "are impossible, and were left out",
    "stuck": "are from a sensor stuck for a day or more, and were left out",
    "suspect": "repeat for six hours or more, as from a stuck sensor or a long calm, and were kept",
}


def cleaned(record: Record) -> Record:
    """The record with its faults blanked and counted."""
    columns, faults, step_hours = {}, {}, step_of(record.data.index) / HOUR
    for sensor in record.sensors:
        values = record.data[sensor.name]
        low, high = (
            (_LOWEST_DEMAND * values.median(), np.inf)
            if sensor.quantity == "demand"
            else _POSSIBLE.get(sensor.quantity, (-np.inf, np.inf))
        )
        found = {"impossible": ((values < low) | (values > high)).to_numpy()}
        if sensor.quantity in {"speed", "direction"}:
            held = _repeats(np.where(found["impossible"], np.nan, values)) * step_hours
            stuck = held >= _STUCK_HOURS
            found["stuck"] = stuck & (
                stuck.sum() < 0.9 * values.count()
            )  # else there is no working sensor to tell it from
            found["suspect"] = (held >= _SUSPECT_HOURS) & ~found["stuck"]
        if counts := {fault: int(mask.sum()) for fault, mask in found.items() if mask.any()}:
            faults[sensor.name] = counts
            columns[sensor.name] = values.mask(found["impossible"] | found.get("stuck", False))
    for fault, words in _WORDS.items():
        if listed := [f'{counts[fault]:,} of "{name}"' for name, counts in faults.items() if fault in counts]:
            warn(f"{record.name}: some values {words}: {', '.join(listed[:6])}{' and more' * (len(listed) > 6)}.")
    return replace(record, data=record.data.assign(**columns), faults=faults)


def _repeats(values: np.ndarray) -> np.ndarray:
    """For each value, the length of the run of equal values that it is in; 0 for a short one."""
    lengths = np.diff(np.flatnonzero(np.diff(values, prepend=np.nan) != 0), append=len(values))
    return np.repeat(np.where(lengths >= _LEAST_REPEATS, lengths, 0), lengths)
