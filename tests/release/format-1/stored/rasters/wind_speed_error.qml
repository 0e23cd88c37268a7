<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
                  classificationMin="0.015" classificationMax="0.065">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                       minimumValue="0.015" maximumValue="0.065">
        <item value="0.02" color="#fff2e1" alpha="255" label="0.015 – 0.02 m/s"/>
        <item value="0.025" color="#fee8c9" alpha="255" label="0.02 – 0.025 m/s"/>
        <item value="0.03" color="#fddbac" alpha="255" label="0.025 – 0.03 m/s"/>
        <item value="0.035" color="#fdcb95" alpha="255" label="0.03 – 0.035 m/s"/>
        <item value="0.04" color="#fdba83" alpha="255" label="0.035 – 0.04 m/s"/>
        <item value="0.045" color="#fc9b66" alpha="255" label="0.04 – 0.045 m/s"/>
        <item value="0.05" color="#f77f53" alpha="255" label="0.045 – 0.05 m/s"/>
        <item value="0.055" color="#ee6246" alpha="255" label="0.05 – 0.055 m/s"/>
        <item value="0.06" color="#dd3e2a" alpha="255" label="0.055 – 0.06 m/s"/>
        <item value="inf" color="#c91d13" alpha="255" label="0.06 – 0.065 m/s"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>