<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="3" classificationMax="1000">
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" clip="0" minimumValue="3" maximumValue="1000">
          <rampLegendSettings useContinuousLegend="0" />
          <item value="3" label="3 m (SYNTHETIC)" color="#221150" alpha="255" />
          <item value="7.89953" label="7.9 m (SYNTHETIC)" color="#5f187f" alpha="255" />
          <item value="20.8008" label="20.8 m (SYNTHETIC)" color="#982d80" alpha="255" />
          <item value="54.7723" label="54.8 m (SYNTHETIC)" color="#d3436e" alpha="255" />
          <item value="144.225" label="144 m (SYNTHETIC)" color="#f8765c" alpha="255" />
          <item value="379.77" label="380 m (SYNTHETIC)" color="#febb81" alpha="255" />
          <item value="1000" label="1000 m (SYNTHETIC)" color="#fcfdbf" alpha="255" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
