"""The ground-motion model beside a group is that of its component, magnitude and distance."""

import numpy as np
import pandas as pd
import pytest

from microzone.motion.design import NormalisedSpectra
from microzone.study.spectra.design import DesignSettings, add_facts, write_design_spectra
from microzone.study.survey_folder import survey_folder

# Ambraseys et al. 2005: a1 to a5, then the term of soft soil, for PGA and for 1 s.
PUBLISHED = {
    "horizontal": [
        (2.522, -0.142, -3.184, 0.314, 7.6, 0.137),
        (-1.359, 0.403, -1.848, 0.124, 6, 0.357),
    ],
    "vertical": [
        (0.835, 0.083, -2.489, 0.206, 5.6, 0.078),
        (-1.2, 0.296, -2.185, 0.196, 6.7, 0.269),
    ],
}


def shape_at_1_s(component, magnitude, km, soft):
    pga, psa = (
        a1 + a2 * magnitude + (a3 + a4 * magnitude) * np.log10(np.hypot(km, a5)) + soft * a6
        for a1, a2, a3, a4, a5, a6 in PUBLISHED[component]
    )
    return 10 ** (psa - pga)


def test_the_table_and_the_figure_have_the_published_shapes(tmp_path, monkeypatch):
    figures = []
    monkeypatch.setattr(
        "microzone.study.survey_folder.save", lambda figure, *_, **__: figures.append(figure)
    )
    record = {"record": "a", "ms": 6.8, "vs30": 300, "epicentral_km": 40}  # the bin of M 7, 50 km
    spectra = {"a": NormalisedSpectra(np.array([0.1, 1, 2]), np.ones(3), np.ones(3), None)}
    settings = DesignSettings()
    with survey_folder(tmp_path) as folder:
        flatfile = add_facts(pd.DataFrame([record]), settings)
        write_design_spectra(folder, flatfile, spectra, settings, True)
    table = pd.read_csv(tmp_path / "design_spectra.csv").query("period_s == 1")
    table = table.set_index("component")[["ambraseys_rock", "ambraseys_class"]]
    for component in PUBLISHED:
        expected = pytest.approx([shape_at_1_s(component, 7, 50, soft) for soft in (0, 1)], 1e-5)
        assert table.loc[component].tolist() == expected
        (axes,) = (one for one in figures[0].axes if component in one.get_title().lower())
        lines = [line for line in axes.lines if "Ambraseys" in line.get_label()]
        assert [line.get_ydata()[1] for line in lines] == expected
