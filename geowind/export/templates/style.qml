{% from "styles.xml" import style %}
<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="{{ 1 if layer.label else 0 }}">
{{ style(layer, rgb) }}
</qgis>
