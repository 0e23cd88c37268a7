<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="0">
<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1"
                  classificationMin="0.576" classificationMax="0.598">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0"
                       minimumValue="0.576" maximumValue="0.598">
        <item value="0.578" color="#002d68" alpha="255" label="0.576 – 0.578"/>
        <item value="0.58" color="#243c6e" alpha="255" label="0.578 – 0.58"/>
        <item value="0.582" color="#404c6c" alpha="255" label="0.58 – 0.582"/>
        <item value="0.584" color="#565c6d" alpha="255" label="0.582 – 0.584"/>
        <item value="0.586" color="#6b6d72" alpha="255" label="0.584 – 0.586"/>
        <item value="0.588" color="#7e7d78" alpha="255" label="0.586 – 0.588"/>
        <item value="0.59" color="#948e77" alpha="255" label="0.588 – 0.59"/>
        <item value="0.592" color="#aba072" alpha="255" label="0.59 – 0.592"/>
        <item value="0.594" color="#c3b369" alpha="255" label="0.592 – 0.594"/>
        <item value="0.596" color="#dcc859" alpha="255" label="0.594 – 0.596"/>
        <item value="inf" color="#f6dd3f" alpha="255" label="0.596 – 0.598"/>
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>

</qgis>