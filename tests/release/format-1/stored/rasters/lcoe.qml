<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
                  classificationMin="138.0" classificationMax="148.0">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                       minimumValue="138.0" maximumValue="148.0">
        <item value="139.0" color="#e5e419" alpha="255" label="138 – 139 USD 2021/MWh"/>
        <item value="140.0" color="#a5db36" alpha="255" label="139 – 140 USD 2021/MWh"/>
        <item value="141.0" color="#69cd5b" alpha="255" label="140 – 141 USD 2021/MWh"/>
        <item value="142.0" color="#3bbb75" alpha="255" label="141 – 142 USD 2021/MWh"/>
        <item value="143.0" color="#21a585" alpha="255" label="142 – 143 USD 2021/MWh"/>
        <item value="144.0" color="#218f8d" alpha="255" label="143 – 144 USD 2021/MWh"/>
        <item value="145.0" color="#2a788e" alpha="255" label="144 – 145 USD 2021/MWh"/>
        <item value="146.0" color="#34618d" alpha="255" label="145 – 146 USD 2021/MWh"/>
        <item value="147.0" color="#3f4788" alpha="255" label="146 – 147 USD 2021/MWh"/>
        <item value="inf" color="#472a7a" alpha="255" label="147 – 148 USD 2021/MWh"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>