"""Simulate a lidar on a ferry, to try `geowind lidar` and `geowind validate`. Nothing here was measured.

Writes ferry.rtd, ferry_motion.csv and model.nc into the current folder. The model blows 0.5 m/s too hard at 100 m.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

HEIGHTS_M = np.array([60, 100, 140, 200])
Wind = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""From seconds since the start and heights, to the wind's north, east and down parts along a last axis."""


def rotations(motion: pd.DataFrame) -> np.ndarray:
    """From the ship's bow, starboard and down to north, east and down: roll first, then pitch, then heading."""
    turned = np.eye(3)
    for name, (i, j) in {"roll": (1, 2), "pitch": (2, 0), "heading": (0, 1)}.items():
        angle, step = np.radians(motion[name].to_numpy()), np.tile(np.eye(3), (len(motion), 1, 1))
        step[:, i, i] = step[:, j, j] = np.cos(angle)
        step[:, j, i], step[:, i, j] = np.sin(angle), -np.sin(angle)
        turned = step @ turned
    return turned


def write_beams(path: Path, motion: pd.DataFrame, wind: Wind, lever_m: tuple[float, ...] = (0, 0, 0)) -> None:
    """What a Windcube would log at every eighth row of the motion. A tilted beam sees the wind of another height."""
    seconds, turned = (motion.index - motion.index[0]).total_seconds().to_numpy(), rotations(motion)
    velocity = motion[["north", "east", "down"]].to_numpy() + np.gradient(turned @ lever_m, seconds, axis=0)
    shots = np.arange(4, len(motion) - 4, 8)
    beam = np.arange(len(shots)) % 5
    cone, azimuth = np.radians(np.where(beam == 4, 0, 28)), np.radians(90 * beam)
    own = np.column_stack([np.sin(cone) * np.cos(azimuth), np.sin(cone) * np.sin(azimuth), -np.cos(cone)])
    along = np.einsum("nij,nj->ni", turned[shots], own)
    table = {"Position": np.array(["0", "90", "180", "270", "V"])[beam]}
    for height in HEIGHTS_M:
        felt = wind(seconds[shots], height * along[:, 2] / own[:, 2]) - velocity[shots]
        table |= {f"{height}m CNR (dB)": -10.0, f"{height}m Radial Wind Speed (m/s)": -(felt * along).sum(axis=1)}
    stamps = motion.index[shots].strftime("%Y/%m/%d %H:%M:%S.%f").str[:-4].rename("Timestamp")
    rows = pd.DataFrame(table, stamps).to_csv(sep="\t", float_format="%.2f", lineterminator="\n")
    path.write_text(f"HeaderSize=2\ntimezone=UTC+0\nScanAngle (°)=28\n********************\n{rows}", encoding="utf-8")


def westerly(seconds: np.ndarray, height_m: np.ndarray) -> np.ndarray:
    east = (9 + 2 * np.sin(2 * np.pi * seconds / 21_600)) * (height_m / 100) ** 0.11
    return np.stack([0 * east, east, 0 * east], axis=-1)


def main() -> None:
    times = pd.date_range("2024-05-01", periods=6 * 36_000, freq="100ms", tz="UTC", name="time")
    seconds = np.arange(len(times)) / 10
    sway = {"roll": 4 * np.sin(seconds / 1.7), "pitch": 2 * np.sin(seconds / 1.1), "down": 0.4 * np.sin(seconds / 1.3)}
    course = {"heading": 0.0, "north": 9.0, "east": 0.0, "lon": 18.0, "lat": 55.2 + 9 * seconds / 111_195}
    motion = pd.DataFrame(sway | course, times)
    write_beams(Path("ferry.rtd"), motion, westerly)
    motion.iloc[::2].round(5).to_csv("ferry_motion.csv", date_format="%Y-%m-%dT%H:%M:%S.%fZ")

    axes = {
        "time": pd.date_range("2024-05-01", periods=7, freq="h"),
        "lat": np.arange(55, 57.6, 0.25),
        "lon": [17.75, 18, 18.25],
    }
    east = xr.DataArray(0.0, axes, list(axes)) + xr.DataArray(
        westerly(3600 * np.arange(7), 100)[:, 1] + 0.5, dims="time"
    )
    parts = {"u100": east, "v100": 0 * east}
    xr.Dataset({name: values.assign_attrs(units="m/s") for name, values in parts.items()}).to_netcdf("model.nc")


if __name__ == "__main__":
    main()
