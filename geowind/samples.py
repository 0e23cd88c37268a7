"""The one form that wind takes between the readers and everything that computes."""

from dataclasses import dataclass

import numpy as np

FASTEST_M_S = 120.0
"""Anything faster is a missing-value code or a fault."""


@dataclass(frozen=True)
class Samples:
    """Wind that passed quality control, all from one calendar month.

    Every field of values is float32 with a row for each time and a column for each place, and NaN where unknown.
    A swath is a single row, with a time for each place.
    """

    lon: np.ndarray
    lat: np.ndarray
    times: np.ndarray
    """As datetime64[s]. Empty for a long-term mean, and in the year 1 for a climatology."""
    speeds: dict[float, np.ndarray]
    """In m/s, by height in metres."""
    direction: np.ndarray | None = None
    """Where the wind comes from, in degrees from true north."""
    temperature_k: np.ndarray | None = None
    pressure_pa: np.ndarray | None = None
    footprint_km: float | None = None
    """Set where the places differ from pass to pass, and are to be gathered into cells of this size."""
    means: bool = False
    """Whether the speeds are means over a month or longer."""

    @property
    def month(self) -> int:
        """From 1 to 12, or 0 for samples with no date."""
        return int(month_of(self.times[0])) if len(self.times) else 0


def month_of(times: np.ndarray) -> np.ndarray:
    return times.astype("datetime64[M]").astype(int) % 12 + 1


CLIMATOLOGY_ENDS = np.datetime64("0002-01-01", "s")
