"""The inner loops that add samples to their sums. Arrays have a row for each time and a column for each place."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from geowind.compiled import kernel

SECTORS = 36
SPEED_BINS = 40
"""Of 1 m/s each; the last holds all faster wind too."""

_STEPS_PER_M_S = 100
_SINES = np.sin(np.radians(np.arange(361.0)))
_COSINES = np.cos(np.radians(np.arange(361.0)))


@dataclass(frozen=True, eq=False)
class Curve:
    """A piecewise-linear curve, with a table that leads straight to the segment that holds a speed."""

    ends: np.ndarray
    slopes: np.ndarray
    intercepts: np.ndarray
    segments: np.ndarray
    cut_out: float

    @classmethod
    def through(cls, speeds: np.ndarray, values: np.ndarray) -> Self:
        """Zero below the first speed. Beyond the last it stays level, and the cut-out is applied apart."""
        speeds = speeds.astype(np.float32).astype(float)  # the samples' precision, so that cut-in itself counts
        slopes = np.diff(values) / np.maximum(np.diff(speeds), 1e-9)
        steps = np.arange(int(speeds[-1] * _STEPS_PER_M_S) + 2) / _STEPS_PER_M_S
        return cls(
            np.append(speeds, np.inf),
            np.concatenate([[0], slopes, [0]]),
            np.concatenate([[0], values[:-1] - slopes * speeds[:-1], values[-1:]]),
            np.searchsorted(speeds, steps - 1e-4).astype(np.uint32),
            float(speeds[min(np.flatnonzero(values).max() + 1, len(speeds) - 1)]),
        )

    def add_to(self, sums: np.ndarray, speed: np.ndarray, equivalent: np.ndarray) -> None:
        """Add the curve's value at `equivalent`, wherever the true `speed` lets the turbine run."""
        top = min(self.cut_out, self.ends[-2])
        _add_curve(sums, speed, equivalent, self.ends, self.slopes, self.intercepts, self.segments, top)


@kernel
def _add_curve(
    sums: np.ndarray,
    speed: np.ndarray,
    equivalent: np.ndarray,
    ends: np.ndarray,
    slopes: np.ndarray,
    intercepts: np.ndarray,
    segments: np.ndarray,
    cut_out: float,
) -> None:
    near_cut_out = 0.9 * cut_out  # here the true speed rules, since a turbine stops for loads and not for power
    for t in range(speed.shape[0]):
        for i in range(speed.shape[1]):
            true = speed[t, i]
            if true <= cut_out:
                at = true if true > near_cut_out else min(equivalent[t, i], np.float32(cut_out))
                segment = segments[np.uint32(at * np.float32(_STEPS_PER_M_S))]
                while at >= ends[segment]:
                    segment += np.uint32(1)
                sums[i] += intercepts[segment] + slopes[segment] * at


@kernel
def add_moments(sums: np.ndarray, speed: np.ndarray, density: np.ndarray) -> None:
    """Add to the rows of `sums`: the count, speed, its square and cube, and the cube times the density."""
    count, first, second, third, flux = sums[0], sums[1], sums[2], sums[3], sums[4]
    for t in range(speed.shape[0]):
        row, air = speed[t], density[t % density.shape[0]]
        for i in range(row.size):
            known = row[i] == row[i]
            value = np.float64(row[i]) if known else 0.0
            count[i] += known
            first[i] += value
            second[i] += value * value
            third[i] += value * value * value
            flux[i] += value * value * value * air[i]


@kernel
def add_directions(
    east: np.ndarray, north: np.ndarray, rose: np.ndarray, speed: np.ndarray, direction: np.ndarray, pooled: np.ndarray
) -> None:
    """Add to the mean wind vector, and count the `pooled` places in the rose, whose last row is for no direction."""
    for t in range(speed.shape[0]):
        for i in range(speed.shape[1]):
            value, angle = speed[t, i], direction[t % direction.shape[0], i]
            if value == value:
                sector = np.uint32(SECTORS)
                if angle >= 0 and angle <= 360 and value > 0:
                    degree = np.uint32(angle + np.float32(0.5))
                    east[i] -= value * _SINES[degree]
                    north[i] -= value * _COSINES[degree]
                    sector = np.uint32(angle * np.float32(SECTORS / 360) + np.float32(0.5))
                    sector = np.uint32(0) if sector == SECTORS else sector
                rose[sector, np.uint32(min(value, np.float32(SPEED_BINS - 1)))] += pooled[i]
