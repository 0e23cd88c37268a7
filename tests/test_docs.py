"""The notebooks run, and the docs say what the code does."""

import re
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

    for page, names in {
        "study-file.md": keys(geowind.Study),
        "interface.md": geowind.__all__,
        "site.md": geowind.measurements.__all__,
    }.items():
        text = (ROOT / "docs" / page).read_text(encoding="utf-8")
        assert not [name for name in names if not re.search(rf"[`.\[ ]{name}\b", text)]
    assert all(getattr(geowind, name).__doc__ for name in geowind.__all__)
