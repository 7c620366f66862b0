"""Small KML and DXF files, written as their specifications have them."""

import zipfile


def corners(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def ring(*box):
    points = " ".join(f"{x},{y},0" for x, y in [*corners(*box), box[:2]])
    return f"<LinearRing><coordinates>{points}</coordinates></LinearRing>"


def polygon(box, hole=None):
    inner = f"<innerBoundaryIs>{ring(*hole)}</innerBoundaryIs>" if hole else ""
    return f"<Polygon><outerBoundaryIs>{ring(*box)}</outerBoundaryIs>{inner}</Polygon>"


def placemark(name, shape, more=""):
    return f"<Placemark><name>{name}</name>{more}{shape}</Placemark>"


def folder(name, *inside):
    return f"<Folder><name>{name}</name>{''.join(inside)}</Folder>"


def described(markup):
    return f"<description><![CDATA[{markup}]]></description>"


def kml(*inside):
    body = f"<Document>{''.join(inside)}</Document>"
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2">{body}</kml>'


def kmz(path, *documents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, document in enumerate(documents):
            archive.writestr(f"layer{number}.kml", document)
    return path


def _points(box):
    return [part for x, y in corners(*box) for part in (10, x, 20, y)]


def outline(layer, box, closed=True, paper=False):
    start = [0, "LWPOLYLINE", 8, layer, 67, int(paper)]
    return [*start, 90, 4, 70, int(closed), *_points(box)]


def hatch(layer, *boxes):
    paths = [part for box in boxes for part in (92, 2, 72, 0, 73, 1, 93, 4, *_points(box), 97, 0)]
    return [0, "HATCH", 8, layer, 2, "SOLID", 70, 1, 91, len(boxes), *paths]


def dxf(*entities, version="AC1018", code_page="ANSI_1252"):
    header = [9, "$ACADVER", 1, version, 9, "$DWGCODEPAGE", 3, code_page]
    parts = [0, "SECTION", 2, "HEADER", *header, 0, "ENDSEC", 0, "SECTION", 2, "ENTITIES"]
    parts += [part for entity in entities for part in entity]
    return "".join(f"{part}\n" for part in [*parts, 0, "ENDSEC", 0, "EOF"])


# What the fuzzer starts from.
KML_SEED = kml(
    '<Schema><SimpleField name="n" type="int"/></Schema>',
    folder(
        "Clay",
        placemark(
            "a",
            f"<MultiGeometry>{polygon((51, 35, 54, 38), (52, 36, 53, 37))}"
            "<Point><coordinates>51,35</coordinates></Point></MultiGeometry>",
            described("<tr><th>UNIT</th><td>Q</td></tr><tr><td>AGE</td><td>2</td></tr>"),
        ),
        placemark("b", polygon((1, 2, 3, 4)), '<SimpleData name="n">3</SimpleData>'),
    ),
)
DXF_SEED = dxf(
    hatch("Clay", (500, 500, 900, 900), (600, 600, 800, 800)),
    outline("Rock", (600, 600, 800, 800)),
    outline("Rock", (650, 650, 700, 700)),
    outline("Fault", (500, 500, 700, 700), closed=False),
    version="AC1027",
)
