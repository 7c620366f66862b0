<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0.2" classificationMax="20">
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" clip="0" minimumValue="0.2" maximumValue="20">
          <rampLegendSettings useContinuousLegend="0" />
          <item value="0.2" label="0.2 Hz (SYNTHETIC)" color="#221150" alpha="255" />
          <item value="0.430887" label="0.431 Hz (SYNTHETIC)" color="#5f187f" alpha="255" />
          <item value="0.928318" label="0.928 Hz (SYNTHETIC)" color="#982d80" alpha="255" />
          <item value="2" label="2 Hz (SYNTHETIC)" color="#d3436e" alpha="255" />
          <item value="4.30887" label="4.31 Hz (SYNTHETIC)" color="#f8765c" alpha="255" />
          <item value="9.28318" label="9.28 Hz (SYNTHETIC)" color="#febb81" alpha="255" />
          <item value="20" label="20 Hz (SYNTHETIC)" color="#fcfdbf" alpha="255" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
