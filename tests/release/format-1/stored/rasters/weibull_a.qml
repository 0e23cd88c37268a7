<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
                  classificationMin="12.0" classificationMax="12.55">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                       minimumValue="12.0" maximumValue="12.55">
        <item value="12.05" color="#481769" alpha="255" label="12 – 12.05 m/s"/>
        <item value="12.1" color="#463480" alpha="255" label="12.05 – 12.1 m/s"/>
        <item value="12.15" color="#3c4f8a" alpha="255" label="12.1 – 12.15 m/s"/>
        <item value="12.2" color="#31678e" alpha="255" label="12.15 – 12.2 m/s"/>
        <item value="12.25" color="#287d8e" alpha="255" label="12.2 – 12.25 m/s"/>
        <item value="12.3" color="#20928c" alpha="255" label="12.25 – 12.3 m/s"/>
        <item value="12.35" color="#22a884" alpha="255" label="12.3 – 12.35 m/s"/>
        <item value="12.4" color="#3fbc73" alpha="255" label="12.35 – 12.4 m/s"/>
        <item value="12.45" color="#6ece58" alpha="255" label="12.4 – 12.45 m/s"/>
        <item value="12.5" color="#a8db34" alpha="255" label="12.45 – 12.5 m/s"/>
        <item value="inf" color="#e5e419" alpha="255" label="12.5 – 12.55 m/s"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>