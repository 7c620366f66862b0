<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.5" classificationMax="500">
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" clip="0" minimumValue="0.5" maximumValue="500">
          <rampLegendSettings useContinuousLegend="0" />
          <item value="0.5" label="0.5 s (SYNTHETIC)" color="#221150" alpha="255" />
          <item value="1.58114" label="1.58 s (SYNTHETIC)" color="#5f187f" alpha="255" />
          <item value="5" label="5 s (SYNTHETIC)" color="#982d80" alpha="255" />
          <item value="15.8114" label="15.8 s (SYNTHETIC)" color="#d3436e" alpha="255" />
          <item value="50" label="50 s (SYNTHETIC)" color="#f8765c" alpha="255" />
          <item value="158.114" label="158 s (SYNTHETIC)" color="#febb81" alpha="255" />
          <item value="500" label="500 s (SYNTHETIC)" color="#fcfdbf" alpha="255" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
