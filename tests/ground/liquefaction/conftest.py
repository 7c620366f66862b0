import textwrap

import pytest

from microzone.stations.boreholes.files import LogReader


@pytest.fixture
def hole_of(tmp_path):
    """Read one synthetic hole from the text of its files."""

    def read(*texts, **columns):
        for file in tmp_path.glob("*.csv"):
            file.unlink()
        for number, text in enumerate(texts):
            header, *rows = textwrap.dedent(text).strip().splitlines()
            lines = [f"hole,{header}", *(f"B1,{row}" for row in rows)]
            (tmp_path / f"log{number}.csv").write_text("\n".join(lines), encoding="utf-8")
        (hole,) = LogReader(columns).holes(tmp_path)
        return hole

    return read
