"""Open a project in real QGIS, render it, and print what QGIS sees as JSON. Runs under the system's Python."""

import json
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsMapRendererParallelJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize


def render(layers, project, path=None):
    """The number of colours in a rendering of the first view."""
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(project.crs())
    settings.setExtent(project.viewSettings().defaultViewExtent())
    settings.setOutputSize(QSize(1000, 800) if path else QSize(200, 160))
    job = QgsMapRendererParallelJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    if path:
        image.save(str(path))
    return len({image.pixel(x, y) for x in range(image.width()) for y in range(image.height())})


def legend(layer):
    if isinstance(layer, QgsRasterLayer):
        return [label for label, _ in layer.legendSymbologyItems()]
    return [item.label() for item in layer.renderer().legendSymbolItems()]


def describe(layer, project):
    alone = type(layer)(layer.source())  # as if dragged into another project
    return {
        "name": layer.name(),
        "valid": layer.isValid(),
        "source": layer.source(),
        "same_crs": layer.crs().toProj() == project.crs().toProj() == alone.crs().toProj() != "",
        "renderer": layer.renderer().type(),
        "legend": legend(layer),
        "legend_alone": legend(alone),
        "colours": render([layer], project),
        "features": layer.featureCount() if isinstance(layer, QgsVectorLayer) else None,
    }


def main(path, pictures):
    project = QgsProject.instance()
    assert project.read(str(path))
    root, (layout,) = project.layerTreeRoot(), project.layoutManager().printLayouts()
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 120
    found = {
        "title": project.title(),
        "groups": [group.name() for group in root.findGroups()],
        "layers": {
            layer.id().removeprefix("geowind_"): describe(layer, project) for layer in project.mapLayers().values()
        },
        "first_view_colours": render(root.checkedLayers(), project, pictures / "view.png"),
        "layout_items": sorted(item.id() for item in layout.items() if hasattr(item, "id") and item.id()),
        "layout_texts": [item.currentText() for item in layout.items() if isinstance(item, QgsLayoutItemLabel)],
        "layout_exported": QgsLayoutExporter(layout).exportToImage(str(pictures / "layout.png"), settings) == 0,
    }
    print(json.dumps(found))
    project.clear()


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    main(Path(sys.argv[1]), Path(sys.argv[2]))
