<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1" classificationMin="120" classificationMax="1200">
      <rastershader>
        <colorrampshader colorRampType="INTERPOLATED" clip="0" minimumValue="120" maximumValue="1200">
          <rampLegendSettings useContinuousLegend="0" />
          <item value="120" label="120 m/s (SYNTHETIC)" color="#fde725" alpha="255" />
          <item value="166.739" label="167 m/s (SYNTHETIC)" color="#a0da39" alpha="255" />
          <item value="231.684" label="232 m/s (SYNTHETIC)" color="#4ac16d" alpha="255" />
          <item value="321.923" label="322 m/s (SYNTHETIC)" color="#1fa187" alpha="255" />
          <item value="447.311" label="447 m/s (SYNTHETIC)" color="#277f8e" alpha="255" />
          <item value="621.537" label="622 m/s (SYNTHETIC)" color="#365c8d" alpha="255" />
          <item value="863.623" label="864 m/s (SYNTHETIC)" color="#46327e" alpha="255" />
          <item value="1200" label="1200 m/s (SYNTHETIC)" color="#440154" alpha="255" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
