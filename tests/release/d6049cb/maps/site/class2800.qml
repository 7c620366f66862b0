<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling">
  <pipe>
    <rasterrenderer type="paletted" band="1" opacity="1" alphaBand="-1">
      <colorPalette>
        <paletteEntry value="1" label="I: above 750 m/s (SYNTHETIC)" color="#3f7d46" alpha="255" />
        <paletteEntry value="2" label="II: 375 to 750 m/s (SYNTHETIC)" color="#cfe3a3" alpha="255" />
        <paletteEntry value="3" label="III: 175 to 375 m/s (SYNTHETIC)" color="#f09a3e" alpha="255" />
        <paletteEntry value="4" label="IV: below 175 m/s (SYNTHETIC)" color="#b01a6e" alpha="255" />
      </colorPalette>
    </rasterrenderer>
  </pipe>
</qgis>
