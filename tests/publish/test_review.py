from microzone.publish.review import write_review

SOUND = {"station": "A", "lat": 35.7, "lon": 51.4, "fpeak": 2.5, "sesame_clear": True, "kg": None}


def page_of(folder, rows, failures=(), synthetic=False):
    write_review(folder, rows, list(failures), synthetic=synthetic)
    return (folder / "index.html").read_text(encoding="utf-8")


def test_doubtful_stations_are_marked_with_their_reasons(tmp_path):
    rows = [SOUND, SOUND | {"fpeak": None}, SOUND | {"sesame_clear": False}]
    page = page_of(tmp_path, [*rows, SOUND | {"sesame_clear": None}])
    assert page.count('<tr class="doubtful"') == 2
    assert "no peak" in page and "unclear peak" in page and "SYNTHETIC" not in page


def test_text_stays_text(tmp_path):
    row = SOUND | {"station": "<i>A", "warnings": "<i>B", "figure": 'figures/a #1".png'}
    page = page_of(tmp_path, [row], [("<i>C", "<i>D")], synthetic=True)
    assert "<i>" not in page
    assert all(f"&lt;i&gt;{letter}" in page for letter in "ABCD")
    assert 'src="figures/a%20%231%22.png"' in page and "SYNTHETIC" in page
