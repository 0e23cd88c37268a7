<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
                  classificationMin="8.45" classificationMax="8.8">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                       minimumValue="8.45" maximumValue="8.8">
        <item value="8.5" color="#472a7a" alpha="255" label="8.45 – 8.5 m/s"/>
        <item value="8.55" color="#3a548c" alpha="255" label="8.5 – 8.55 m/s"/>
        <item value="8.6" color="#2a788e" alpha="255" label="8.55 – 8.6 m/s"/>
        <item value="8.65" color="#1f9a8a" alpha="255" label="8.6 – 8.65 m/s"/>
        <item value="8.7" color="#3bbb75" alpha="255" label="8.65 – 8.7 m/s"/>
        <item value="8.75" color="#86d549" alpha="255" label="8.7 – 8.75 m/s"/>
        <item value="inf" color="#e5e419" alpha="255" label="8.75 – 8.8 m/s"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>