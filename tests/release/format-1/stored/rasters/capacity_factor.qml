<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
                  classificationMin="0.65" classificationMax="0.67">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                       minimumValue="0.65" maximumValue="0.67">
        <item value="0.652" color="#002d68" alpha="255" label="0.65 – 0.652"/>
        <item value="0.654" color="#273e6e" alpha="255" label="0.652 – 0.654"/>
        <item value="0.656" color="#45506c" alpha="255" label="0.654 – 0.656"/>
        <item value="0.658" color="#5e626e" alpha="255" label="0.656 – 0.658"/>
        <item value="0.66" color="#737475" alpha="255" label="0.658 – 0.66"/>
        <item value="0.662" color="#8b8778" alpha="255" label="0.66 – 0.662"/>
        <item value="0.664" color="#a39a74" alpha="255" label="0.662 – 0.664"/>
        <item value="0.666" color="#beaf6b" alpha="255" label="0.664 – 0.666"/>
        <item value="0.668" color="#dac65b" alpha="255" label="0.666 – 0.668"/>
        <item value="inf" color="#f6dd3f" alpha="255" label="0.668 – 0.67"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>