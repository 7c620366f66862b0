"""The design spectrum on both pages, in Chromium."""

import pytest

from microzone import open_maps
from microzone.publish.page import write_page
from tests.browser import add_vectors, assert_card_agrees, latin, launch, open_page
from tests.folders import OF_THE_GROUND, centre, make_folder
from tests.serving import serving


@pytest.fixture(scope="module")
def browser():
    with launch() as chromium:
        yield chromium


@pytest.mark.parametrize(
    ("language", "served", "quantities"),
    [("en", False, OF_THE_GROUND), ("fa", False, OF_THE_GROUND), ("fa", True, ("vs30", "f0"))],
)
def test_a_chosen_zone_is_drawn_shared_and_printed(browser, tmp_path, language, served, quantities):
    folder, manifest = make_folder(tmp_path, quantities=quantities)
    add_vectors(folder, manifest)

    def check(address):
        with open_page(browser, address, locale=language) as page:
            page.click(*centre(manifest, 3, 3))
            assert page.tab.input_value("#hazard") == ""
            assert page.tab.locator("#spectra svg").count() == 0
            page.tab.click("#fold-spectra summary")
            page.tab.select_option("#hazard", "very-high")
            for cell in ((3, 3), (26, 26)):
                card = page.click(*centre(manifest, *cell))
                answer = open_maps(folder).query(card["lat"], card["lon"], hazard="very-high")
                assert_card_agrees(card, answer, language)
                table = [
                    row for row in answer.text(verbose=True).splitlines() if row.startswith("  ")
                ]
                drawn_table = latin(page.tab.inner_text("#spectra table"))
                assert drawn_table.split() == " ".join(table).split()
                drawn = page.tab.locator("#spectra [data-class]").count()
                assert drawn == len(answer.design_spectrum["classes"])
                assert [page.printed_pages(paper) for paper in ("A4", "Letter")] == [1, 1]
            shared = page.tab.url
        with open_page(browser, shared) as page:
            assert page.card() == card

    if served:
        with serving(tmp_path) as url:
            check(f"{url}/")
    else:
        write_page(folder, manifest)
        check(folder / "index.html")
