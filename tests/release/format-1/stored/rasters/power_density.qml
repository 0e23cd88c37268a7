<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
                  classificationMin="1300.0" classificationMax="1500.0">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                       minimumValue="1300.0" maximumValue="1500.0">
        <item value="1320.0" color="#fde2a3" alpha="255" label="1,300 – 1,320 W/m²"/>
        <item value="1340.0" color="#febb81" alpha="255" label="1,320 – 1,340 W/m²"/>
        <item value="1360.0" color="#fd9467" alpha="255" label="1,340 – 1,360 W/m²"/>
        <item value="1380.0" color="#f66c5c" alpha="255" label="1,360 – 1,380 W/m²"/>
        <item value="1400.0" color="#e24d66" alpha="255" label="1,380 – 1,400 W/m²"/>
        <item value="1420.0" color="#c23b75" alpha="255" label="1,400 – 1,420 W/m²"/>
        <item value="1440.0" color="#a02f7f" alpha="255" label="1,420 – 1,440 W/m²"/>
        <item value="1460.0" color="#7e2482" alpha="255" label="1,440 – 1,460 W/m²"/>
        <item value="1480.0" color="#5d177f" alpha="255" label="1,460 – 1,480 W/m²"/>
        <item value="inf" color="#3b0f70" alpha="255" label="1,480 – 1,500 W/m²"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>