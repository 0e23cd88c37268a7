"""From areas and wind to turbines, capacity and energy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import shapely

from geowind.parallel import in_threads
from geowind.physics import weibull
from geowind.physics.air import BETZ_LIMIT, wind_power_class
from geowind.physics.turbine import HOURS_PER_YEAR, Turbine
from geowind.shapes import area_km2, inside
from geowind.siting.grid import Grid
from geowind.study import DEFAULT_SPACING, TOTAL, WHOLE_AREA, Foundation, Losses, Planning, TurbineChoice

MEANS = ("wind_speed", "mean_cube", "power_density", "power_density_10m", "capacity_factor")
"""The fields that are averaged over the available area."""


@dataclass(frozen=True)
class Farm:
    """A turbine, the sea that each takes, and the share of its output that arrives."""

    turbine: Turbine
    footprint_km2: float
    kept: float

    @classmethod
    def of(cls, turbine: Turbine, choice: TurbineChoice, losses: Losses) -> Self:
        if choice.capacity_density_mw_km2:
            return cls(turbine, turbine.rated_power_mw / choice.capacity_density_mw_km2, losses.kept)
        return cls(
            turbine,
            math.prod(choice.spacing_diameters or DEFAULT_SPACING) * turbine.rotor_diameter_m**2 / 1e6,
            losses.kept,
        )

    @property
    def mw_per_km2(self) -> float:
        return self.turbine.rated_power_mw / self.footprint_km2


@dataclass(frozen=True)
class Patch:
    """The sea of one region and class."""

    gross_km2: float
    available_km2: float
    with_wind_km2: float
    """The part of the available area where the wind is known."""
    integrals: np.ndarray
    """Of each of `MEANS` over that part."""


def measure(gross: shapely.Geometry, available: shapely.Geometry, grid: Grid, fields: dict[str, np.ndarray]) -> Patch:
    window, shares = grid.cover_window(available)
    known = (shares > 0) & np.isfinite(fields[MEANS[0]][window])
    weights = shares[known].astype(float) * grid.cell_km2
    with_wind = area_km2(available) if known.sum() == np.count_nonzero(shares) else float(weights.sum())
    means = np.array([weights @ fields[name][window][known] for name in MEANS]) / (weights.sum() or 1)
    return Patch(area_km2(gross), area_km2(available), with_wind, means * with_wind)


def potential_table(
    gross: list[shapely.MultiPolygon],
    available: list[shapely.MultiPolygon],
    regions: dict[str, shapely.MultiPolygon],
    grid: Grid,
    fields: dict[str, np.ndarray],
    foundations: Sequence[Foundation],
    farm: Farm,
) -> pd.DataFrame:
    """A row for each region and class, and for their totals; the whole area first."""
    rows = []
    for name, region in {WHOLE_AREA: None, **regions}.items():

        def patch(shapes: tuple[shapely.Geometry, shapely.Geometry], region: shapely.Geometry | None = region) -> Patch:
            whole, left = shapes if region is None else (inside(shape, region) for shape in shapes)
            return measure(whole, left, grid, fields)

        rows += region_rows(name, list(in_threads(patch, zip(gross, available, strict=True))), foundations, farm)
    return pd.DataFrame(rows)


def region_rows(region: str, patches: list[Patch], foundations: Sequence[Foundation], farm: Farm) -> list[dict]:
    """Turbines are whole in each class, and a total is the sum of its rows. Sea with unknown wind yields no energy."""
    counts = [int(patch.available_km2 / farm.footprint_km2 + 1e-6) for patch in patches]
    # The number of turbines times the mean of each field, which energy is proportional to.
    yields = [
        count * patch.integrals / (patch.available_km2 or 1) for count, patch in zip(counts, patches, strict=True)
    ]
    total = Patch(*(sum(getattr(patch, name) for patch in patches) for name in Patch.__dataclass_fields__))  # type: ignore[arg-type]
    everything = Foundation.model_construct(name=TOTAL, depth_m=(foundations[0].depth_m[0], foundations[-1].depth_m[1]))
    columns = [*foundations, everything], [*patches, total], [*counts, sum(counts)], [*yields, np.sum(yields, axis=0)]
    return [_row(region, *row, farm) for row in zip(*columns, strict=True)]


def _row(region: str, foundation: Foundation, patch: Patch, turbines: int, yields: np.ndarray, farm: Farm) -> dict:
    speed, cube, power_density, power_density_10m, capacity_factor = patch.integrals / (patch.with_wind_km2 or np.nan)
    summed = dict(zip(MEANS, yields if patch.with_wind_km2 or not turbines else yields * np.nan, strict=True))
    output_mw = farm.turbine.rated_power_mw * summed["capacity_factor"] * farm.kept
    scale, shape = weibull.from_moments(speed, cube)
    return {
        "region": region,
        "foundation": foundation.name,
        "depth_min_m": float(foundation.depth_m[0]),
        "depth_max_m": float(foundation.depth_m[1]),
        "gross_area_km2": patch.gross_km2,
        "available_area_km2": patch.available_km2,
        "turbines": turbines,
        "capacity_mw": turbines * farm.turbine.rated_power_mw,
        "mean_speed_m_s": speed,
        "power_density_w_m2": power_density,
        "gross_capacity_factor": capacity_factor,
        "net_capacity_factor": capacity_factor * farm.kept,
        "average_output_mw": output_mw,
        "annual_energy_gwh": output_mw * HOURS_PER_YEAR / 1000,
        "betz_limit_mw": BETZ_LIMIT * summed["power_density"] * farm.turbine.swept_area_m2 / 1e6,
        "weibull_a_m_s": float(scale),
        "weibull_k": float(shape),
        "wind_power_class": wind_power_class(np.array([power_density_10m]))[0],
        "area_without_wind_km2": max(patch.available_km2 - patch.with_wind_km2, 0),
    }


def demand_table(potential: pd.DataFrame, planning: Planning) -> pd.DataFrame:
    """The share of each demand that a first phase of each class would meet, by its average output."""
    rows = [
        (name, demand, row.foundation, planning.phase, phase_mw, phase_mw / demand)
        for name, demand in planning.demand_mw.items()
        for row in potential[potential["region"] == WHOLE_AREA].itertuples()
        for phase_mw in [planning.phase * row.average_output_mw]
    ]
    return pd.DataFrame(
        rows, columns=["demand", "demand_mw", "foundation", "phase", "phase_output_mw", "share_of_demand"]
    )
