"""What all reports of findings share: the answer, the warnings, and then tables and figures."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from geowind.export.figures import save_figures
from geowind.export.folder import draft_for, write_summary
from geowind.export.pages import render
from geowind.export.tables import write_measurements
from geowind.findings import Findings


@dataclass(frozen=True)
class Part:
    heading: str
    note: str = ""
    tables: list[pd.DataFrame] = field(default_factory=list)
    figures: dict[str, Callable[[], Figure]] = field(default_factory=dict)


def export_findings(findings: Findings, folder: Path) -> dict[str, Any]:
    brief, summary = import_module(f"geowind.export.briefs.{findings.kind}"), findings.summary
    parts: list[Part] = brief.parts(findings)
    with draft_for(folder) as draft:
        for name, table in findings.tables.items():
            write_measurements(table, draft / f"{name}.csv")
        drawers = {name: draw for part in parts for name, draw in part.figures.items()}
        page = render(
            "brief.html",
            title=findings.title,
            label=brief.LABEL,
            written=date.today(),
            parts=parts,
            pictures=save_figures(drawers, findings.title, draft / "figures"),
            summary=summary,
        )
        (draft / "report.html").write_text(page, encoding="utf-8")
        write_summary(summary, draft)
    return summary
