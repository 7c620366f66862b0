"""Text copied from catalogues, web pages and manuals."""

import pandas as pd
import pytest

from microzone.tables import read_settings
from tests.tables.helpers import read


@pytest.mark.parametrize("day", ["6 Dec 2003", "06-DEC-2003", "December 6, 2003", "Dec. 6 2003"])
def test_a_month_by_name(day):
    frame = read(f"station;start\nBam;{day} 01:56:56.5")
    assert frame["start"].tolist() == [pd.Timestamp(2003, 12, 6, 1, 56, 56, 500000, tz="UTC")]


def test_a_code_fence_is_no_row():
    assert read("```csv\nstation,vs30\nA,450\n```\n")["station"].to_dict() == {3: "A"}


def test_unseen_marks_in_settings_go_except_in_text(tmp_path):
    path = tmp_path / "settings.toml"
    path.write_text('\u200fout\u00a0=\u00a0"a\u00a0b"\u200e\nseed = 3\n', encoding="utf-8")
    assert read_settings(path) == {"out": "a\u00a0b", "seed": 3}
