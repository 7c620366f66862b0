import pytest

from microzone.errors import InputError, MicrozoneWarning
from microzone.site.profiles import vs30_from_profile
from microzone.stations import read_profile


@pytest.fixture
def read(tmp_path):
    def _read(text):
        (tmp_path / "log.txt").write_text(text, encoding="utf-8")
        return read_profile(tmp_path / "log.txt")

    return _read


@pytest.mark.parametrize(
    "text",
    [
        "thickness,vs\n10,200\n25,400\n",
        "Thickness (m);Vs (km/s)\n10;0,2\n0;0,4\n",
        "ضخامت,سرعت موج برشی\n۱۰,۲۰۰\n,۴۰۰\n",
        "depth,vs\n10,200\n30,400\n",
        "depth,vs\n-10,200\n-30,400\n",
        "depth,vs\n0,200\n10,400\n35,900\n",
        "depth,vs\n0,200\n10,200\n10,400\n30,400\n",
        "from,to,vs\n0,10,200\n10,30,400\n",
        "depth,thickness,vs\n0,10,200\n10,20,400\n",
        "2\n10 500 200 1800\n0 900 400 1900\n",
        "# Layered model 1: value=0.9\n1\n0 900 500 1900\n"
        "# Layered model 2: value=0.2\n2\n10 500 200 1800\n0 900 400 1900\n",
    ],
)
def test_every_way_to_write_one_profile(read, text):
    assert vs30_from_profile(read(text)) == (pytest.approx(300), 0, "direct")


def test_a_last_top_is_not_taken_for_a_half_space(read):
    with pytest.warns(MicrozoneWarning, match="bottom"):
        assert read("depth,vs\n0,200\n12,900\n").depth_m == 12


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("vs,soil\n200,clay\n", "thickness"),
        ("depth,vs\n10,200\n5,300\n30,400\n", "increase"),
        ("top,bottom,vs\n0,10,200\n12,30,400\n", "gap"),
        ("thickness,vs\n10,\n20,400\n", "(?i)vs"),
        ("thickness,vs\n0,200\n20,400\n", "thickness"),
        ("3\n10 500 200 1800\n0 900 400 1900\n", "3 layers"),
        ("2\n10 200 500 1800\n0 900 400 1900\n", "Vp"),
        ("2\n0.01 0.5 0.2 1.8\n0 0.9 0.4 1.9\n", "km/s"),
    ],
)
def test_refusals_name_the_file(read, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(text)
    assert "log.txt" in str(refusal.value)
