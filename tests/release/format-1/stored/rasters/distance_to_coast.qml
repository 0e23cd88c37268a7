<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
                  classificationMin="590.0" classificationMax="625.0">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                       minimumValue="590.0" maximumValue="625.0">
        <item value="595.0" color="#481769" alpha="255" label="590 – 595 km"/>
        <item value="600.0" color="#404688" alpha="255" label="595 – 600 km"/>
        <item value="605.0" color="#2e6f8e" alpha="255" label="600 – 605 km"/>
        <item value="610.0" color="#20928c" alpha="255" label="605 – 610 km"/>
        <item value="615.0" color="#32b67a" alpha="255" label="610 – 615 km"/>
        <item value="620.0" color="#81d34d" alpha="255" label="615 – 620 km"/>
        <item value="inf" color="#e5e419" alpha="255" label="620 – 625 km"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>