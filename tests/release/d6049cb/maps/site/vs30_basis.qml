<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling">
  <pipe>
    <rasterrenderer type="paletted" band="1" opacity="1" alphaBand="-1">
      <colorPalette>
        <paletteEntry value="1" label="Measurements nearby (SYNTHETIC)" color="#332288" alpha="255" />
        <paletteEntry value="2" label="Partly measurements (SYNTHETIC)" color="#b3a2dc" alpha="255" />
        <paletteEntry value="3" label="Measurements and H/V peaks (SYNTHETIC)" color="#44aa99" alpha="255" />
        <paletteEntry value="4" label="H/V peaks (SYNTHETIC)" color="#117733" alpha="255" />
        <paletteEntry value="5" label="SPT logs (SYNTHETIC)" color="#aa4499" alpha="255" />
        <paletteEntry value="6" label="Classes or H/V inversions (SYNTHETIC)" color="#cc6677" alpha="255" />
        <paletteEntry value="7" label="An earlier zonation (SYNTHETIC)" color="#ddcc77" alpha="255" />
        <paletteEntry value="8" label="Terrain or general trend (SYNTHETIC)" color="#a8a29a" alpha="255" />
      </colorPalette>
    </rasterrenderer>
  </pipe>
</qgis>
