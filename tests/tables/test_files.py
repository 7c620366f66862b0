import pytest

from microzone.errors import InputError
from microzone.tables import name_key, read_settings, read_text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("a,ايستگاه\n", "cp1256"),
        ("a,Liège São Paulo Größe 35°\n", "cp1252"),
        *[("name,ایستگاه\n", e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")],
    ],
)
def test_encodings(tmp_path, text, encoding):
    (tmp_path / "a").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_text(tmp_path / "a") == text


def test_settings(tmp_path):
    (tmp_path / "a").write_text('name = "تهران"\nresolution = 50', encoding="utf-16")
    assert read_settings(tmp_path / "a") == {"name": "تهران", "resolution": 50}


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        (r'a = "C:\Users"', "single"),
        (r'a = "C:\temp"', "single"),
        ("a = “b”", "curly"),
        ("a = 0,5", "point"),
    ],
)
def test_settings_mistakes(tmp_path, line, remedy):
    (tmp_path / "a").write_text(f"\n{line}\n", encoding="utf-8")
    with pytest.raises(InputError, match=f"line 2.*{remedy}"):
        read_settings(tmp_path / "a")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv does not exist"):
        read_text(tmp_path / "gone.csv")


def test_joins_forgive_script_but_not_punctuation():
    assert name_key("كرج ي ١") == name_key("کرج\u200cی۱")
    assert name_key("1-2") != name_key("12")


def test_a_stray_byte_does_not_turn_utf8_into_another_script(tmp_path):
    (tmp_path / "a").write_bytes("تهران".encode() + b"\xe9")
    with pytest.raises(InputError, match="line 1"):
        read_text(tmp_path / "a")
