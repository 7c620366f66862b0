import pytest

from microzone.errors import InputError
from microzone.site.classes import EUROCODE_8, NEHRP, STANDARD_2800
from microzone.stations.schemes import load_scheme

GOOD = {"name": '"Made-up code"', "labels": '["R", "S", "T"]', "limits_ms": "[700, 300]"}


def scheme_file(folder, **changes):
    lines = [f"{key} = {value}" for key, value in (GOOD | changes).items() if value]
    (folder / "scheme.toml").write_text("\n".join(lines), encoding="utf-8")
    return folder / "scheme.toml"


def test_known_schemes_go_by_their_names():
    names = (None, "2800", "NEHRP", "ec8", "Eurocode 8")
    assert [*map(load_scheme, names)] == [STANDARD_2800] * 2 + [NEHRP] + [EUROCODE_8] * 2
    with pytest.raises(InputError, match="2800, nehrp, asce7-22, ec8, or a TOML file"):
        load_scheme("asce")


def test_a_value_on_a_limit_is_of_the_softer_class_unless_the_file_says(tmp_path):
    plain = load_scheme(scheme_file(tmp_path))
    assert [plain.label(vs30) for vs30 in (701, 700, 301, 300)] == ["R", "S", "S", "T"]
    assert load_scheme(scheme_file(tmp_path, stiffer_at_ms="[300]")).label(300) == "S"
    assert len(set(plain.colours)) == 3


def test_labels_may_be_numbers(tmp_path):
    assert load_scheme(scheme_file(tmp_path, labels="[1, 2, 3]")).labels == ("1", "2", "3")


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"limits_ms": "[300, 700]"}, "must fall"),
        ({"limits_ms": "[700, 700]"}, "must fall"),
        ({"limits_ms": "[700]"}, "3 labels need 2 limits_ms"),
        ({"limits_ms": "[0.7, 0.3]"}, "in m/s"),
        ({"limits_ms": "[nan, 300]"}, "in m/s"),
        ({"limits_ms": None}, "limits_ms is missing"),
        ({"limits_ms": None, "limits": "[700, 300]"}, "'limits' is unknown"),
        ({"labels": '["R", "r", "T"]'}, "two labels are the same"),
        ({"labels": '["R", " ", "T"]'}, "stiffest first"),
        ({"labels": '"RST"'}, "stiffest first"),
        ({"colours": '["red", "green", "blue"]'}, "#2c7bb6"),
        ({"colours": '["#000000"]'}, "3 colours"),
        ({"stiffer_at_ms": "[500]"}, "only values of limits_ms"),
        ({"name": '"NEHRP 2003"'}, "its own name"),
    ],
)
def test_a_bad_file_is_refused_with_the_reason(tmp_path, changes, reason):
    with pytest.raises(InputError, match=rf"scheme\.toml: .*{reason}"):
        load_scheme(scheme_file(tmp_path, **changes))
