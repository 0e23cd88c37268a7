<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
                  classificationMin="2.1595" classificationMax="2.1645">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                       minimumValue="2.1595" maximumValue="2.1645">
        <item value="2.16" color="#481769" alpha="255" label="2.1595 – 2.16"/>
        <item value="2.1605" color="#453781" alpha="255" label="2.16 – 2.1605"/>
        <item value="2.161" color="#3a548c" alpha="255" label="2.1605 – 2.161"/>
        <item value="2.1615" color="#2e6f8e" alpha="255" label="2.161 – 2.1615"/>
        <item value="2.162" color="#24868e" alpha="255" label="2.1615 – 2.162"/>
        <item value="2.1625" color="#1f9f88" alpha="255" label="2.162 – 2.1625"/>
        <item value="2.163" color="#32b67a" alpha="255" label="2.1625 – 2.163"/>
        <item value="2.1635" color="#63cb5f" alpha="255" label="2.163 – 2.1635"/>
        <item value="2.164" color="#a2da37" alpha="255" label="2.1635 – 2.164"/>
        <item value="inf" color="#e5e419" alpha="255" label="2.164 – 2.1645"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>