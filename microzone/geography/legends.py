"""What a raster says of its codes: their names, in an attribute table or a list of categories."""

from xml.etree import ElementTree

import pandas as pd
import pyogrio
import rasterio.shutil
from rasterio.io import MemoryFile

from microzone.encoding import dbf_encoding
from microzone.errors import InputError
from microzone.geography.rasters import RasterFile

# GDAL's numbers for a field of text, and for the field that holds a cell's value.
_TEXT_TYPE, _VALUE_USAGE = "2", "5"


def read_legend(file: RasterFile) -> pd.DataFrame:
    """A row for each code, which is its index, and the columns of text. It may have none.

    Columns of numbers are no legend: ArcGIS counts the cells of any raster of integers.
    """
    # Rasterio has no call for either, but GDAL writes both into a VRT, whatever the format.
    with file.open() as raster, MemoryFile(ext=".vrt") as memory:
        rasterio.shutil.copy(raster, memory.name, driver="VRT")
        text = memory.read().decode("utf-8", "replace")
    band = ElementTree.fromstring(text).findall("VRTRasterBand")[0]
    if (table := band.find("GDALRasterAttributeTable")) is not None:
        legend = _attribute_table(table)
        if not legend.empty:
            return legend
    if names := [one.text for one in band.iterfind("CategoryNames/Category")]:
        return pd.DataFrame({"category": names})
    return _arcgis_table(file)


def _attribute_table(table: ElementTree.Element) -> pd.DataFrame:
    fields = table.findall("FieldDefn")
    rows = [[cell.text for cell in row] for row in table.iterfind("Row")]
    cells = pd.DataFrame(rows, columns=range(len(fields)))
    # With no column of values, a row stands for a bin.
    codes = float(table.get("Row0Min", 0)) + cells.index * float(table.get("BinSize", 1))
    texts = {}
    for number, field in enumerate(fields):
        name = field.findtext("Name", "")
        if field.findtext("Usage") == _VALUE_USAGE or name.casefold() == "value":
            codes = pd.to_numeric(cells[number], errors="coerce")
        elif field.findtext("Type") == _TEXT_TYPE:
            texts[name] = cells[number]
    return pd.DataFrame(texts, index=cells.index).set_axis(codes)


def _arcgis_table(file: RasterFile) -> pd.DataFrame:
    path = file.path.with_name(f"{file.path.name}.vat.dbf")
    if not path.is_file():
        return pd.DataFrame()
    encoding = None if path.with_suffix(".cpg").is_file() else dbf_encoding(path.read_bytes())
    try:
        table = pyogrio.read_dataframe(path, read_geometry=False, encoding=encoding)
        codes = table[{str(name).casefold(): name for name in table}["value"]]
    except (RuntimeError, ValueError, KeyError) as error:
        raise InputError(
            f"{path} cannot be read as an attribute table with a column Value. Build it again, "
            "or move it away."
        ) from error
    return table.select_dtypes(exclude=["number", "bool", "datetime"]).set_axis(codes)
