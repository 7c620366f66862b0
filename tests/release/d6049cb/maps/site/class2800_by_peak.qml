<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling">
  <pipe>
    <rasterrenderer type="paletted" band="1" opacity="1" alphaBand="-1">
      <colorPalette>
        <paletteEntry value="1" label="I (SYNTHETIC)" color="#3f7d46" alpha="255" />
        <paletteEntry value="2" label="II (SYNTHETIC)" color="#cfe3a3" alpha="255" />
        <paletteEntry value="3" label="III (SYNTHETIC)" color="#f09a3e" alpha="255" />
        <paletteEntry value="4" label="IV (SYNTHETIC)" color="#b01a6e" alpha="255" />
      </colorPalette>
    </rasterrenderer>
  </pipe>
</qgis>
