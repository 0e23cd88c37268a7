"""The notebooks run, and the docs say what the code does."""

import re
import runpy
import shlex
from pathlib import Path

import nbclient
import nbformat
import pytest

import geowind
from geowind.settings import sections

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebook(path, tmp_path):
    book = nbclient.execute(nbformat.read(path, 4), cwd=tmp_path, timeout=600)
    shown = {kind for cell in book.cells for output in cell.get("outputs", []) for kind in output.get("data", {})}
    assert {"image/png", "text/html"} <= shown


def test_the_readme_shows_the_table_of_the_demo(exported):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for name, row in exported("demo")[0].whole_area.iterrows():
        cells = re.search(rf"^\| {name} \| \S+ \|(.*)\|$", readme, re.MULTILINE)[1].replace(",", "").split("|")
        figures = [
            row.available_area_km2,
            row.turbines,
            row.capacity_mw / 1000,
            row.mean_speed_m_s,
            row.annual_energy_gwh / 1000,
        ]
        assert list(map(float, cells)) == pytest.approx(figures, rel=0.003)


def test_every_key_of_a_study_and_every_public_name_is_documented():
    def keys(section):
        return {*section.model_fields, *(key for inner in sections(section).values() for key in keys(inner))}

    pages = {path.name: path.read_text(encoding="utf-8") for path in ROOT.glob("docs/*.md")}
    for text, names in {
        pages["study-file.md"]: keys(geowind.Study),
        pages["interface.md"]: geowind.__all__,
        " ".join(pages.values()): geowind.measurements.__all__,
    }.items():
        assert not [name for name in names if not re.search(rf"[`.\[ ]{name}\b", text)]
    assert all(getattr(module, name).__doc__ for module in (geowind, geowind.measurements) for name in module.__all__)


@pytest.mark.parametrize("page", ["site", "validate", "compare", "lidar", "mcp", "extremes"])
def test_the_example_of_a_command_runs(page, command, tmp_path):
    geowind.demo_study(tmp_path / "geowind-demo")
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    for line in "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).splitlines():
        program, *arguments = shlex.split(line)
        if program == "python":
            runpy.run_path(ROOT / arguments[0], run_name="__main__")
        else:
            status, _, errors = command(*arguments)
            assert status == 0, errors
    reports = [path.read_text(encoding="utf-8") for path in tmp_path.glob("*/report.html")]
    assert reports
    assert all("<img" in report for report in reports)
