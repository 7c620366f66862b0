<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="1" classificationMax="20">
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" clip="0" minimumValue="1" maximumValue="20">
          <rampLegendSettings useContinuousLegend="0" />
          <item value="1" label="1 (SYNTHETIC)" color="#221150" alpha="255" />
          <item value="1.64755" label="1.65 (SYNTHETIC)" color="#5f187f" alpha="255" />
          <item value="2.71442" label="2.71 (SYNTHETIC)" color="#982d80" alpha="255" />
          <item value="4.47214" label="4.47 (SYNTHETIC)" color="#d3436e" alpha="255" />
          <item value="7.36806" label="7.37 (SYNTHETIC)" color="#f8765c" alpha="255" />
          <item value="12.1392" label="12.1 (SYNTHETIC)" color="#febb81" alpha="255" />
          <item value="20" label="20 (SYNTHETIC)" color="#fcfdbf" alpha="255" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
