<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="0" classificationMax="1">
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" clip="0" minimumValue="0" maximumValue="1">
          <rampLegendSettings useContinuousLegend="0" />
          <item value="0" label="0 (SYNTHETIC)" color="#f7fbff" alpha="255" />
          <item value="0.25" label="0.25 (SYNTHETIC)" color="#c6dbef" alpha="255" />
          <item value="0.5" label="0.5 (SYNTHETIC)" color="#6baed6" alpha="255" />
          <item value="0.75" label="0.75 (SYNTHETIC)" color="#2171b5" alpha="255" />
          <item value="1" label="1 (SYNTHETIC)" color="#08306b" alpha="255" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
