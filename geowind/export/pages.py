"""Fill templates. A report extends `page.html`, and is then one file that needs no network."""

import base64
import io
import re
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup
from PIL import Image

from geowind.errors import is_grave
from geowind.export.tables import COLUMNS
from geowind.export.wording import figure

_WIDEST_PX = 1400


def render(template: str, **context: Any) -> str:
    """Everything that is filled in is escaped, in HTML and XML alike."""
    text = _environment().get_template(template).render(**context)
    return re.sub("[\0-\x08\x0b\x0c\x0e-\x1f]", " ", text)  # XML has no way to hold these


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("geowind.export"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"figure": figure, "picture": picture, "cells": _cells}
    environment.tests["grave"] = is_grave
    environment.globals |= {"columns": COLUMNS, "leaflet": _leaflet}
    return environment


def data_url(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def picture(png: bytes) -> str:
    """A figure, made small enough to embed."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.thumbnail((_WIDEST_PX + 200, 2 * _WIDEST_PX))
    image.save(buffer := io.BytesIO(), "webp", lossless=True, quality=10, method=0)
    return data_url(buffer.getvalue()).replace("image/png", "image/webp", 1)


def _cells(table: pd.DataFrame) -> list[list[str]]:
    return [
        [COLUMNS[name].text(value) for name, value in zip(table, row, strict=True)]
        for row in table.itertuples(index=False)
    ]


def _leaflet(name: str) -> Markup:
    """Leaflet's script or style sheet, without its links to files beside it."""
    text = (files("xstatic.pkg.leaflet") / "data" / name).read_text(encoding="utf-8")
    return Markup(re.sub(r"url\(images/[^)]*\)", "none", re.sub(r"//# sourceMappingURL=.*", "", text)))
