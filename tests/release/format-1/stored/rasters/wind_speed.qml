<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
                  classificationMin="10.65" classificationMax="11.1">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                       minimumValue="10.65" maximumValue="11.1">
        <item value="10.7" color="#472a7a" alpha="255" label="10.65 – 10.7 m/s"/>
        <item value="10.75" color="#3e4a89" alpha="255" label="10.7 – 10.75 m/s"/>
        <item value="10.8" color="#31678e" alpha="255" label="10.75 – 10.8 m/s"/>
        <item value="10.85" color="#26818e" alpha="255" label="10.8 – 10.85 m/s"/>
        <item value="10.9" color="#1f9a8a" alpha="255" label="10.85 – 10.9 m/s"/>
        <item value="10.95" color="#2eb37c" alpha="255" label="10.9 – 10.95 m/s"/>
        <item value="11.0" color="#5ec962" alpha="255" label="10.95 – 11 m/s"/>
        <item value="11.05" color="#9dd93b" alpha="255" label="11 – 11.05 m/s"/>
        <item value="inf" color="#e5e419" alpha="255" label="11.05 – 11.1 m/s"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>