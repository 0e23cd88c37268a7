"""The statistics of one or several sites: records in, figures and tables out."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from geowind.analyses.selection import chosen_wind
from geowind.errors import GeowindError, collect_warnings, gravest_first, warn
from geowind.geodesy import arc_km, unit_vectors
from geowind.measurements import distribution, energy, network, persistence, sampling, vertical
from geowind.physics.air import air_density, power_density
from geowind.physics.costs import levelised_cost
from geowind.physics.turbine import Turbine
from geowind.readers.costs import cost_model
from geowind.readers.series.stamps import parse_zone
from geowind.readers.turbines import load_turbine
from geowind.series import Record, Sensor, for_each, unique_names
from geowind.study import Cost, Foundation, Losses
from geowind.summary import as_summary

_SHEAR_FROM_M_S = 3


@dataclass(eq=False)
class Site:
    """`figures` are single values and `tables` the rest. `absent` says why a part is left out."""

    record: Record
    sensor: Sensor
    speed: pd.Series
    height_m: float | None
    figures: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    absent: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class SiteStatistics:
    sites: list[Site]
    turbine: Turbine
    zone: str
    tables: dict[str, pd.DataFrame]
    """Those that compare the sites."""
    decay: dict[str, list[tuple[float, float]] | None]
    warnings: list[str]

    @property
    def summary(self) -> dict[str, Any]:
        """The first site's figures at the top, and those of all under `sites`."""
        sites = [site.figures for site in self.sites]
        compared = {
            name: table.reset_index(drop=table.index.name is None).to_dict("records")
            for name, table in self.tables.items()
        }
        return as_summary(sites[0] | {"warnings": self.warnings, "sites": sites, **compared, "decay": self.decay})


def site_statistics(
    records: Record | Sequence[Record],
    *,
    speed: str | Sequence[str | None] | None = None,
    height_m: float | Sequence[float | None] | None = None,
    hub_height_m: float | None = None,
    turbine: Turbine | None = None,
    reference: pd.Series | None = None,
    demand: pd.Series | None = None,
    timezone: str = "UTC",
    depth_m: float | None = None,
    distance_km: float | None = None,
) -> SiteStatistics:
    """Analyse records from `read_series`, at the measured height unless `hub_height_m` is given.

    `speed` and `height_m` choose each record's column. `reference` is a long series of speeds for the bias of seasonal
    gaps, and `demand` one of megawatts. Hours of the day are in `timezone`. `depth_m` and `distance_km` place the cost.
    """
    records, turbine = [records] if isinstance(records, Record) else list(records), turbine or load_turbine()
    for flag, value in {"--depth": depth_m, "--distance-km": distance_km}.items():
        if value is not None and not 0 < value <= 2000:
            raise GeowindError(
                f"{flag} is {value:g}, which no turbine has. Give it in "
                f"{'km' if flag == '--distance-km' else 'metres'}."
            )
    with collect_warnings() as warnings:
        sites = [
            _site(record, name, height, hub_height_m, turbine)
            for record, name, height in zip(records, for_each(speed, records), for_each(height_m, records), strict=True)
        ]
        for site in sites:
            _climate(site, timezone)
            _vertical(site)
            _power(site, turbine, depth_m, distance_km)
            _context(site, turbine, reference, demand, timezone)
        tables, decay = _compared(sites, turbine) if sites[1:] else ({}, {})
    return SiteStatistics(sites, turbine, timezone, tables, decay, gravest_first(warnings))


def _site(
    record: Record, name: str | None, height_m: float | None, hub_height_m: float | None, turbine: Turbine
) -> Site:
    chosen = chosen_wind(record, name, height_m, hub_height_m, turbine.hub_height_m)
    return Site(record, chosen.sensor, chosen.speed, chosen.height_m)


def _climate(site: Site, timezone: str) -> None:
    record, speed, step = site.record, site.speed, sampling.step_of(site.speed.index)
    start, end = speed.index[0], speed.index[-1] + step
    independent, best = persistence.effective_samples(speed), sampling.most_complete_year(speed)
    fit, balanced = distribution.fit_weibull(speed, independent), sampling.mean_of_monthly_means(speed)
    if np.isnan(balanced) or end - start < sampling.YEAR - 5 * 24 * sampling.HOUR:
        warn(
            f"SHORT RECORD: {record.name} does not cover a whole year, so its means and energy are not those of a "
            "climate."
        )
    elif abs(speed.mean() / balanced - 1) > 0.01:
        warn(
            f"{record.name} covers the seasons unevenly: its mean is {speed.mean():.2f} m/s, and that of its months "
            f"{balanced:.2f}."
        )
    site.figures |= {
        "name": record.name,
        "product": record.product,
        "column": site.sensor.name,
        "measured_height_m": site.sensor.height_m,
        "height_m": site.height_m,
        "position": record.position,
        "start": start.isoformat(),
        "end": end.isoformat(),
        "step_s": step.total_seconds(),
        "samples": speed.count(),
        "effective_samples": independent,
        "coverage": min(speed.count() * step / (end - start), 1),
        "repeated_stamps": record.repeated_stamps,
        "faults": record.faults,
        "most_complete_year": best and {"start": best[0].isoformat(), "coverage": best[1]},
        "mean_speed_m_s": speed.mean(),
        "mean_of_monthly_means_m_s": balanced,
        **{f"weibull_{name}": value for name, value in asdict(fit).items()},
        "power_density_w_m2": power_density(speed).mean(),
        "weibull_power_density_w_m2": fit.power_density_w_m2,
    }
    pressure, temperature = (record.beside(site.sensor, name) for name in ("pressure", "temperature"))
    if pressure is not None and temperature is not None:
        site.figures["air_density_kg_m3"] = air_density(
            100 * pressure, temperature + 273.15, height_m=site.height_m or 0
        ).mean()
    site.tables["coverage"] = sampling.coverage(record.data[[sensor.name for sensor in record.of("speed")]])
    site.tables["hour_by_month"] = sampling.hour_by_month(speed.tz_convert(parse_zone(timezone)))
    if (direction := record.beside(site.sensor, "direction")) is None:
        site.absent["rose"] = "The record has no directions."
    else:
        site.tables["rose"] = distribution.wind_rose(speed, direction)
        site.figures["prevailing_deg"] = site.tables["rose"].sum(axis=1).idxmax()
    measured = record.data[site.sensor.name]
    deviation, intensity = (record.beside(site.sensor, name, same_height=True) for name in ("speed_std", "turbulence"))
    deviation = deviation if deviation is not None or intensity is None else intensity * measured
    if deviation is None or (table := distribution.turbulence_intensity(measured, deviation)).empty:
        site.absent["turbulence"] = "The record has no standard deviation of that speed, in wind of 3 m/s or more."
    else:
        site.tables["turbulence"] = table
        site.figures["turbulence_intensity"] = np.average(table["turbulence"], weights=table["samples"])
        site.figures["turbulence_intensity_15_m_s"] = table["turbulence"].get(15)


def _vertical(site: Site) -> None:
    profile = site.record.profile(site.sensor)
    exponents = vertical.shear_exponents(profile)[site.speed.reindex(profile.index) > _SHEAR_FROM_M_S].dropna()
    if exponents.empty:
        site.absent["shear"] = "The record has no wind above 3 m/s at two heights."
    else:
        whole = profile.dropna(axis=1, thresh=site.speed.count() // 2).dropna()
        site.tables["profile"] = whole.mean().rename_axis("height_m").to_frame("mean_speed_m_s")
        counts, edges = np.histogram(exponents.clip(-0.4, 0.8), 60, (-0.4, 0.8))
        site.tables["shear"] = pd.DataFrame(
            {"share": counts / len(exponents)}, pd.Index((edges[:-1] + 0.01).round(2), name="exponent")
        )
        site.figures |= {
            "shear_exponent": exponents.mean(),
            "shear_below_0": (exponents < 0).mean(),
            "shear_above_0_3": (exponents > 0.3).mean(),
        }
    if len(jets := vertical.jet_table(profile)):
        site.tables["jets"], site.figures["low_level_jets"] = jets, jets.to_dict("index")
    else:
        site.absent["jets"] = "The record has fewer than three heights."


def _power(site: Site, turbine: Turbine, depth_m: float | None, distance_km: float | None) -> None:
    if site.height_m is None or abs(site.height_m / turbine.hub_height_m - 1) > 0.1:
        where = f"at {site.height_m:g} m" if site.height_m else "as it was measured"
        warn(
            f"The energy and cost of {site.record.name} are for its wind {where}, not at a hub. Give --hub-height to "
            "lift it."
        )
    figures, costs, losses = energy.turbine_yield(site.speed, turbine), cost_model(Cost()), Losses()
    depth = depth_m or costs.depth_m
    yearly = costs.per_kw_year(
        Foundation(name="site", depth_m=(0, depth)).cost_kind, depth, distance_km or costs.distance_km
    )
    net = figures["gross_capacity_factor"] * (1 - float(losses.wake)) * losses.availability
    share, changes = energy.output_share(site.speed, turbine), persistence.ramps(site.speed)
    memory = pd.DataFrame(
        {"speed": persistence.autocorrelation(site.speed), "power": persistence.autocorrelation(share)}
    )
    site.tables["autocorrelation"] = memory
    site.figures |= {"turbine": turbine.name, **figures, "net_capacity_factor": net, "currency": costs.currency} | {
        "lcoe_per_mwh": float(levelised_cost(yearly, net)),
        "lcoe_before_losses_per_mwh": float(levelised_cost(yearly, figures["gross_capacity_factor"])),
        "speed_ramp_deviation_m_s": changes.std(),
        "large_speed_ramps": (changes.abs() > 2 * changes.std()).mean(),
        "e_folding_hours": persistence.e_folding_hours(memory["speed"]),
        "power_e_folding_hours": persistence.e_folding_hours(memory["power"]),
    }


def _context(
    site: Site, turbine: Turbine, reference: pd.Series | None, demand: pd.Series | None, timezone: str
) -> None:
    if reference is None:
        site.absent["seasonal_bias"] = "No --reference was given."
    else:  # at the site's own level, so that the power curve sees the right speeds
        pairs = network.together({"site": site.speed, "reference": reference}).dropna()
        means = pairs.mean() if len(pairs) > 100 else {"site": site.speed.mean(), "reference": reference.mean()}
        site.tables["seasonal_bias"] = sampling.seasonal_bias(
            site.speed, reference * means["site"] / means["reference"], turbine
        )
        site.figures["seasonal_bias"] = site.tables["seasonal_bias"].to_dict("index")
    if demand is None:
        site.absent["demand"] = "No --demand was given."
    else:
        output = energy.output_share(site.speed, turbine).tz_convert(parse_zone(timezone))
        site.figures["demand"], site.tables["output_pattern"], site.tables["demand_pattern"] = energy.demand_match(
            output, demand
        )


def _compared(sites: list[Site], turbine: Turbine) -> tuple[dict[str, pd.DataFrame], dict]:
    names = unique_names([site.record for site in sites])
    outputs = {name: energy.output_share(site.speed, turbine) for name, site in zip(names, sites, strict=True)}
    rows = []
    for (one, first), (other, second) in combinations(zip(names, sites, strict=True), 2):
        places = [site.record.position or (np.nan, np.nan) for site in (first, second)]
        km = float(arc_km(np.linalg.norm(unit_vectors(*places[0]) - unit_vectors(*places[1]))))
        power = network.together({"one": outputs[one], "other": outputs[other]}).corr("spearman").iloc[0, 1]
        rows.append(
            {
                "site": one,
                "other_site": other,
                "distance_km": km,
                **network.compare_sites(first.speed, second.speed),
                "power_correlation": power,
            }
        )
    pairs = pd.DataFrame(rows)
    if pairs["distance_km"].isna().any():
        warn("Some sites have no position, and so no distance. Give --position=LON,LAT once for each file.")
    if (pairs["pairs"] < 3).any():
        warn("Some sites have no time in common, and were not compared. Check their periods and time zones.")
    decay = {
        name: network.fit_decay(pairs["distance_km"], pairs["power_correlation"], terms)
        for name, terms in {"single": 1, "double": 2}.items()
    }
    return {"pairs": pairs, "smoothing": network.smoothing(outputs)}, decay
