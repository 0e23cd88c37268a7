<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
                  classificationMin="0.0" classificationMax="200.0">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                       minimumValue="0.0" maximumValue="200.0">
        <item value="5.0" color="#f7fcc6" alpha="255" label="0 – 5 m"/>
        <item value="10.0" color="#d4eeb3" alpha="255" label="5 – 10 m"/>
        <item value="20.0" color="#87d0ba" alpha="255" label="10 – 20 m"/>
        <item value="35.0" color="#3eb3c4" alpha="255" label="20 – 35 m"/>
        <item value="50.0" color="#1e83ba" alpha="255" label="35 – 50 m"/>
        <item value="100.0" color="#23499e" alpha="255" label="50 – 100 m"/>
        <item value="inf" color="#11246b" alpha="255" label="100 – 200 m"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>