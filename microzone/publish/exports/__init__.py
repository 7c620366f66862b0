"""Maps in the formats of other programs: OpenQuake, ShakeMap and Google Earth."""
