<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.05" classificationMax="5">
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" clip="0" minimumValue="0.05" maximumValue="5">
          <rampLegendSettings useContinuousLegend="0" />
          <item value="0.05" label="0.05 s (SYNTHETIC)" color="#fcfdbf" alpha="255" />
          <item value="0.107722" label="0.108 s (SYNTHETIC)" color="#febb81" alpha="255" />
          <item value="0.232079" label="0.232 s (SYNTHETIC)" color="#f8765c" alpha="255" />
          <item value="0.5" label="0.5 s (SYNTHETIC)" color="#d3436e" alpha="255" />
          <item value="1.07722" label="1.08 s (SYNTHETIC)" color="#982d80" alpha="255" />
          <item value="2.32079" label="2.32 s (SYNTHETIC)" color="#5f187f" alpha="255" />
          <item value="5" label="5 s (SYNTHETIC)" color="#221150" alpha="255" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
