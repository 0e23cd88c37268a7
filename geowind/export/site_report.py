"""Write the statistics of sites: a report, tables and figures."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from geowind.analyses.site import SiteStatistics
from geowind.export import site_charts
from geowind.export.figures import save_figures
from geowind.export.folder import draft_for, write_summary
from geowind.export.pages import render
from geowind.export.site_wording import answer, facts
from geowind.export.tables import write_csv
from geowind.naming import slugs


def export_site(result: SiteStatistics, folder: str | Path) -> dict[str, Any]:
    """Write `report.html`, the tables, `figures/` and `summary.json`, and return the content of the last."""
    names = [site.record.name for site in result.sites]
    prefixes = [f"{slug}_" for slug in slugs(names, fallback="site")] if names[1:] else [""]
    tables, drawers = dict(result.tables), {"decay": partial(site_charts.decay, result)} if names[1:] else {}
    for prefix, site in zip(prefixes, result.sites, strict=True):
        tables |= {prefix + name: table for name, table in site.tables.items()}
        drawers |= {prefix + name: partial(chart, site, result) for name, chart in site_charts.FOR_EACH_SITE.items()}
    flat = {name: table.reset_index(drop=table.index.name is None) for name, table in tables.items()}
    summary, text = (
        result.summary,
        "".join([*names, *(sensor.name for site in result.sites for sensor in site.record.sensors)]),
    )
    with draft_for(Path(folder)) as draft:
        for name, table in flat.items():
            write_csv(_dated(table), draft / f"{name}.csv")
        page = render(
            "site.html",
            title=names[0] if len(names) == 1 else f"{len(names)} sites",
            written=date.today(),
            result=result,
            sites=[
                (prefix, site, answer(site), facts(site)) for prefix, site in zip(prefixes, result.sites, strict=True)
            ],
            tables=flat,
            pictures=save_figures(drawers, text, draft / "figures"),
            versions=summary["versions"],
        )
        (draft / "report.html").write_text(page, encoding="utf-8")
        write_summary(summary, draft)
    return summary


def _dated(table: pd.DataFrame) -> pd.DataFrame:
    return (table.assign(time=table["time"].dt.strftime("%Y-%m")) if "time" in table else table).round(6)
