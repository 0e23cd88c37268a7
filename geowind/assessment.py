"""The one pipeline: a study in, an assessment out."""

from functools import partial
from pathlib import Path

import shapely
import xarray as xr

from geowind.cache import Cache
from geowind.climate.reduction import Region, heights_for, reduce_wind
from geowind.climate.sums import Recipe
from geowind.errors import GeowindError, collect_warnings, is_grave, warn
from geowind.parallel import Progress, cluster, in_threads, no_progress
from geowind.physics.turbine import Turbine
from geowind.provenance import describe_inputs
from geowind.readers.stores.opening import close_stores
from geowind.readers.study_file import read_study
from geowind.readers.turbines import chosen_turbine, load_turbine
from geowind.readers.wind.archive import WindArchive, read_wind
from geowind.result import Assessment, SeaAreas
from geowind.seascape import Seascape
from geowind.shapes import area_km2, inside, merged, outside
from geowind.siting.depth import DepthClasses, depth_at, divide_by_depth
from geowind.siting.distance import coast_distance_km
from geowind.siting.exclusions import cells_as_area, exclusion_costs
from geowind.siting.grid import Grid
from geowind.siting.layers import vector_layers
from geowind.siting.potential import Farm, demand_table, potential_table
from geowind.siting.rasters import result_grids
from geowind.siting.resource import covered_cells, krige_resource, monthly_wind, on_land, threshold_field
from geowind.study import Study, WindMethod, checked

_WORTH_A_WORD = 1e-4
"""A gap smaller than this share of the sea is a sliver between two outlines."""


def assess(
    study: Study | str | Path, *, scheduler: str | None = None, cache: bool = True, progress: Progress = no_progress
) -> Assessment:
    """Assess a study, or the study file at a path.

    `scheduler` is the address of a Dask scheduler; a Dask `Client` of your own is used without being named.
    With `cache`, wind that an earlier run has reduced is not read again.
    """
    study = study if isinstance(study, Study) else read_study(study)
    try:
        with collect_warnings() as warnings, cluster(scheduler):
            return _assess(study, Cache.open(cache), progress, warnings)
    finally:
        close_stores()


def _assess(study: Study, cache: Cache, progress: Progress, warnings: list[str]) -> Assessment:
    if study.note:
        warn(study.note)
    # Everything that is quick to read comes before the wind, so that a fault in it shows at once.
    progress("Reading the area and the depths", 0, 0)
    farm = Farm.of(chosen_turbine(study.turbine), study.turbine, study.losses)
    wind = WindArchive.find(study.wind)
    scape = Seascape.of(study.area)
    grid = Grid.over(scape.area, scape.plane, study.area.resolution_m)
    regions = scape.regions(study.area.regions)
    depths, bilinear = scape.depths(study.bathymetry), study.bathymetry.resampling == "bilinear"
    by_depth = divide_by_depth(scape.sea, depths, study.foundations, scape.plane, bilinear=bilinear)
    _check_depths(by_depth, area_km2(scape.sea))
    progress("Reading the exclusions", 0, 0)
    zones = {rule.name: scape.zone(rule) for rule in study.exclusions if not rule.below}

    climate, cached = _climate(study, wind, farm.turbine, scape, cache, progress)
    climate["used"] = "location", study.wind.keep_land | ~on_land(climate, partial(scape.is_land, depths))

    progress("Kriging", 0, 0)
    sea_share = grid.cover(scape.sea)
    sea = sea_share > 0
    lon, lat = grid.lon_lat(sea)
    fields = {"depth": grid.filled(sea, depth_at(depths, lon, lat, bilinear=bilinear))}
    covered = covered_cells(climate, grid, sea)
    lon, lat = lon[covered[sea]], lat[covered[sea]]
    resource = krige_resource(climate, grid, covered, (lon, lat), study.kriging, progress)
    del lon, lat
    fields |= resource.fields
    areas = SeaAreas.of(scape, by_depth, without_wind_km2=float(sea_share[~covered].sum(dtype=float)) * grid.cell_km2)
    if areas.without_wind_km2:
        warn(
            f"The wind covers only part of the area: {areas.without_wind_km2:,.1f} km² of {areas.sea_km2:,.0f} km² "
            "of sea lie "
            "out of reach of any usable sample. They count in area and capacity, but have no wind and add no energy."
        )

    progress("Siting", 0, 0)
    for rule in study.exclusions:
        if rule.below:
            values = fields[threshold_field(rule.below, farm.turbine.hub_height_m)]
            weak = values < (rule.below.mean_speed_m_s or rule.below.power_density_w_m2)
            zones[rule.name] = inside(cells_as_area(grid, weak), scape.sea)
    zones = {rule.name: zones[rule.name] for rule in study.exclusions}
    available = list(in_threads(partial(outside, region=merged(list(zones.values()))), by_depth.classes))
    exclusions = exclusion_costs(by_depth.any_class, zones, farm.mw_per_km2)
    for name in exclusions["exclusion"][exclusions["area_km2"] < 1e-6]:
        warn(
            f'The exclusion "{name}" removes nothing from the foundation classes. Check its place, filter, buffer or '
            "limit."
        )
    potential = potential_table(by_depth.classes, available, regions, grid, fields, study.foundations, farm)
    fields["distance_to_coast"] = grid.filled(sea, coast_distance_km(grid, sea, scape.bounds, scape.coastline.land))
    grids = result_grids(grid, sea_share, fields, by_depth.classes, available, study.foundations, farm)

    return Assessment(
        study=study,
        potential=potential,
        exclusions=exclusions,
        demand=demand_table(potential, study.planning),
        grid=grid,
        grids=grids.assign_attrs(title=study.name, Conventions="CF-1.8"),
        layers=vector_layers(
            grid, grids, scape.area, scape.coastline.land, by_depth.classes, available, zones, regions, potential
        ),
        climate=climate,
        monthly=monthly_wind(climate, resource.surface, grid),
        farm=farm,
        areas=areas,
        surface=resource.surface,
        clipped_cells=resource.clipped,
        inputs=describe_inputs(study, wind.files, cache),
        wind_from_cache=cached,
        warnings=sorted(warnings, key=lambda warning: not is_grave(warning)),
    )


def _climate(
    study: Study, wind: WindArchive, turbine: Turbine, scape: Seascape, cache: Cache, progress: Progress
) -> tuple[xr.Dataset, bool]:
    # Each rule's height is fixed here, but not its limit, so a change to a limit finds the wind in the cache.
    heights = sorted(rule.below.height_m for rule in study.exclusions if rule.below and rule.below.height_m)
    recipe = Recipe(turbine, study.wind.method, heights_for(turbine.hub_height_m, *heights))
    land = shapely.MultiPolygon() if study.wind.keep_land else scape.land_within(100)
    region = Region(scape.bounds, scape.plane.in_degrees(scape.sea), land, study.wind.reach_km)
    return reduce_wind(wind, recipe, region, cache=cache, progress=progress)


def _check_depths(by_depth: DepthClasses, sea_km2: float) -> None:
    if by_depth.unknown_km2 > (1 - _WORTH_A_WORD) * sea_km2:
        raise GeowindError(
            "bathymetry.path does not cover the area: it has no depth for its sea. Download a grid that does."
        )
    if by_depth.dry_km2 > (1 - _WORTH_A_WORD) * (sea_km2 - by_depth.unknown_km2):
        raise GeowindError(
            "bathymetry.path puts all of the area's sea above sea level. Check the file, and bathymetry.positive."
        )
    if by_depth.unknown_km2 > _WORTH_A_WORD * sea_km2:
        warn(
            f"The bathymetry covers only part of the area: {by_depth.unknown_km2:,.1f} km² of {sea_km2:,.0f} km² of "
            "sea "
            "have no depth, and are in no class."
        )
    if by_depth.dry_km2 > 0.05 * sea_km2:
        warn(f"{by_depth.dry_km2:,.0f} km² are sea by the coastline, but dry by the bathymetry, and are in no class.")
    if by_depth.any_class.is_empty:
        warn("None of the sea lies in a foundation class, so it holds no turbine. Check the depths in foundations.")


def wind_climate(
    wind: WindArchive | str | Path, turbine: Turbine | None = None, *, cache: bool = False, **method: object
) -> xr.Dataset:
    """Statistics at the turbine's hub height for every source location, on land or at sea.

    `method` takes the keys of a study's `[wind]` table that say how: `profile`, `roughness_m`, `shear_exponent`,
    `air_density_kg_m3`, `weibull_k` and `power_from`.
    """
    turbine = turbine or load_turbine()
    recipe = Recipe(turbine, checked(WindMethod, **method), heights_for(turbine.hub_height_m))
    try:
        return reduce_wind(
            wind if isinstance(wind, WindArchive) else read_wind(wind), recipe, None, cache=Cache.open(cache)
        )[0]
    finally:
        close_stores()
