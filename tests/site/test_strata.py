import pytest

from microzone.site.strata import soil_kind, uscs_symbol


@pytest.mark.parametrize(
    ("text", "kind", "symbol"),
    [
        ("gw - gm", "gravel", "GW-GM"),
        ("CL-ML", "clay", "CL-ML"),
        ("Pt", "organic", "PT"),
        ("FILL", "fill", ""),
        ("Dense gravelly SAND with lenses of clay", "sand", ""),
        ("With gravel: soft SILT", "silt", ""),
        ("شن ماسه‌دار", "gravel", ""),
        ("رس سیلتی", "clay", ""),
        ("خاک دستی", "fill", ""),
        ("ماسه‌سنگ", "rock", ""),
        ("core loss", "", ""),
    ],
)
def test_a_stratum_is_known_by_its_symbol_or_its_main_noun(text, kind, symbol):
    assert (soil_kind(text), uscs_symbol(text)) == (kind, symbol)
