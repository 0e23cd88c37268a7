"""geowind site"""

from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Annotated

import typer

from geowind.cli.console import Json, print_json, print_table, print_warnings, say
from geowind.errors import GeowindError, collect_warnings, is_grave

DayFirst = Annotated[
    bool | None,
    typer.Option("--day-first/--month-first", help="How to read a date like 01/02/2020.", show_default=False),
]
Timezone = Annotated[
    str | None, typer.Option(help="Of stamps that state none, as +01:00 or Europe/Berlin.", metavar="ZONE")
]
Units = Annotated[str | None, typer.Option(help="Of the speeds, such as knots.")]


def site(
    files: Annotated[list[Path], typer.Argument(help="The files of one site or of several, or gridded wind.")],
    speed: Annotated[
        list[str] | None, typer.Option(help="The speed; once, or once for each file.", metavar="COLUMN")
    ] = None,
    height: Annotated[list[float] | None, typer.Option(help="The sensor's height; likewise.", metavar="M")] = None,
    position: Annotated[
        list[str] | None, typer.Option(help="Of a site, or a point in a grid; likewise.", metavar="LON,LAT")
    ] = None,
    hub_height: Annotated[float | None, typer.Option(help="Lift the wind to this height.", metavar="M")] = None,
    turbine: Annotated[str, typer.Option(help="A name from `geowind turbines`.")] = "IEA 15 MW",
    reference: Annotated[
        list[Path] | None, typer.Option(help="A long record, for the bias of seasonal gaps.", metavar="FILES")
    ] = None,
    reference_speed: Annotated[str | None, typer.Option(help="Its speed.", metavar="COLUMN")] = None,
    demand: Annotated[list[Path] | None, typer.Option(help="Hourly electricity demand in MW.", metavar="FILES")] = None,
    depth: Annotated[float | None, typer.Option(help="Of the water, for the cost.", metavar="M")] = None,
    distance: Annotated[float | None, typer.Option(help="From the shore, for the cost.", metavar="KM")] = None,
    units: Units = None,
    day_first: DayFirst = None,
    timezone: Timezone = None,
    out: Annotated[Path | None, typer.Option(help="Write a report, tables and figures here.", metavar="DIR")] = None,
    as_json: Json = False,
) -> None:
    """Statistics of the wind at buoys, masts and lidars."""
    from geowind.readers.series.options import Options
    from geowind.readers.series.records import read_series, read_sites
    from geowind.readers.turbines import load_turbine
    from geowind.site import site_statistics

    machine = load_turbine(turbine, hub_height_m=hub_height)
    names, places = speed or [None], [parse_position(text) for text in position or []] or [None]  # type: ignore[list-item]
    count = max(len(names), len(places))
    each = zip_longest(names * (count // len(names)), places * (count // len(places)))
    with collect_warnings() as warnings:
        records = read_sites(files, [Options(name, units, day_first, timezone, place) for name, place in each])
        long_record = megawatts = None
        if reference:
            long = read_series(reference, speed=reference_speed, day_first=day_first, position=records[0].position)
            long_record = long.data[long.speed_sensor(reference_speed, near_m=hub_height).name]
        if demand:
            grid = read_sites(demand, [Options(day_first=day_first, timezone=timezone)], need=("demand",))[0]
            megawatts = grid.data[grid.of("demand")[0].name]
        result = site_statistics(
            records,
            speed=speed,
            height_m=height,
            hub_height_m=hub_height,
            turbine=machine,
            reference=long_record,
            demand=megawatts,
            timezone=timezone or "UTC",
            depth_m=depth,
            distance_km=distance,
        )
    result = replace(result, warnings=sorted(warnings, key=lambda warning: not is_grave(warning)))
    summary = result.summary
    if out:
        from geowind.export.site_report import export_site

        with collect_warnings() as warnings:
            summary = export_site(result, out)
    if as_json:
        print_json(summary)
    else:
        from geowind.export.site_wording import answer, facts

        for one in result.sites:
            print_table([one.record.name, ""], [("", answer(one)), *facts(one)], texts=2)
            say()
        for pair in summary.get("pairs", []):
            if pair.get("correlation") is not None:
                say(
                    f"{pair['site']} and {pair['other_site']}: rank correlation {pair['correlation']:.3f} over "
                    f"{pair['pairs']:,} pairs"
                )
        say(f"The report is {out / 'report.html'}." if out else "Add --out DIR for a report with figures and tables.")
    print_warnings(dict.fromkeys([*result.warnings, *warnings]))


def parse_position(text: str) -> tuple[float, float]:
    from geowind.readers.points import parse_angle

    lon, _, lat = text.partition(",")
    east, north = parse_angle(lon, "EW"), parse_angle(lat, "NS")
    if east is None or north is None or east != east or north != north:
        raise GeowindError(
            f'--position is "{text}". Give longitude and latitude in degrees, as --position=-70.65,42.35.'
        )
    return east, north
