"""Towns by name on two synthetic maps, one of Tehran and one of all Iran, and served streets."""

import pytest
from pyproj import Transformer

from microzone.geography.grid import Grid
from microzone.geography.places import iranian_places
from microzone.publish.page import write_page
from tests.browser import launch, open_page
from tests.folders import make_folder
from tests.serving import serving

GRIDS = {
    "tehran": Grid("EPSG:32639", 507_000.0, 3_963_000.0, 750.0, 60, 50),  # with Qods, not Karaj
    "iran": Grid("EPSG:4326", 44.0, 42.0, 0.33, 60, 50),
}
KARAJ, ARAK, SAVEH = (35.833, 50.992), (34.095, 49.698), (35.021, 50.357)
# The names whose first match bears another name, or whose town is not listed though there is room.
_MISLED = """async (towns) => {
  const { search } = await microzone;
  return towns.filter(([name, lat, lon]) => {
    const found = search.find(name).map(({ place }) => place);
    const key = nameKey(name).joined;
    const bears = (place) => [place.en, place.fa].some((own) => nameKey(own).joined === key);
    const listed = found.some(({ position }) => position.distanceTo([lat, lon]) < 20);
    const crowded = found.length === MOST_MATCHES && found.every(bears);
    return search.coordinates(name) || !found.length || !bears(found[0]) || !(listed || crowded);
  });
}"""


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    root = tmp_path_factory.mktemp("maps")
    for name, grid in GRIDS.items():
        write_page(*make_folder(root, name, grid=grid))
    return root


@pytest.fixture(scope="module")
def browser():
    with launch() as chromium:
        yield chromium


@pytest.fixture(scope="module")
def url(maps):
    with serving(maps) as address:
        yield address


def landing(card):
    return pytest.approx((card["lat"], card["lon"]), abs=0.002)


@pytest.mark.parametrize("region", GRIDS)
def test_every_town_is_found_by_its_own_name_in_both_scripts(browser, maps, region):
    towns = [
        [name, town.lat, town.lon]
        for town in iranian_places()
        for name in (town.name, town.name_fa)
        if name
    ]
    assert len(towns) > 4800
    with open_page(browser, maps / region / "index.html") as page:
        assert page.tab.evaluate(_MISLED, towns) == []


def test_a_town_off_the_map_beats_an_alias_on_it(browser, maps):
    with open_page(browser, maps / "tehran/index.html") as page:
        assert page.search("Qods")["lat"] == pytest.approx(35.72, abs=0.01)
        for name in ("Karaj", "کرج", "شهر کرج"):
            card = page.search(name)
            assert card["lat"] is None and "off it" in card["message"]
            assert page.tab.inner_text("#matches li:first-child bdi") == "Karaj"


def test_the_last_town_does_not_keep_the_next_search(browser, maps):
    towns = {"اراک": ARAK, "ساوه": SAVEH, "پرند": (35.472, 50.975), "باغستان": (35.647, 51.134)}
    with open_page(browser, maps / "iran/index.html", locale="fa") as page:
        for name, position in (towns | {"پاسارگاد": (30.202, 53.18)}).items():
            if page.search(name)["lat"] is None:  # a small town far away is offered first
                page.tab.click("#matches li:first-child")
            assert landing(page.card()) == position, name
            assert page.tab.input_value("#position") == name


def test_thousands_are_read_and_decimal_commas_stay(browser, maps):
    to_degrees = Transformer.from_crs(32639, 4326).transform
    typed = dict.fromkeys(
        (
            *("535,000 3,950,000", "535,000, 3,950,000", "39N 535 000 3 950 000"),
            *("39 535.000 3.950.000", "۵۳۵٬۰۰۰ ۳٬۹۵۰٬۰۰۰", "x=535'000 y=3'950'000"),
            "535000,3950000,39",
        ),
        to_degrees(535000, 3950000),
    )
    for text in ("535,000.5 3,950,000.5", "535 000,5 3 950 000,5", "535000,5 3950000,5"):
        typed[text] = to_degrees(535000.5, 3950000.5)
    with open_page(browser, maps / "tehran/index.html") as page:
        for text, position in (typed | {"35,700 51,390": (35.7, 51.39)}).items():
            card = page.search(text)
            assert (card["lat"], card["lon"]) == pytest.approx(position, abs=2e-6), text


def test_a_town_on_another_served_map_is_offered(browser, url):
    with open_page(browser, f"{url}/#region=tehran&only=1") as page:
        card = page.search("Karaj")
        assert card["lat"] is None and "another map" in card["message"]
        assert "Iran" in page.tab.inner_text("#matches li:first-child")
        page.tab.click("#matches li:first-child")
        card = page.card()
        assert landing(card) == KARAJ and "Iran" in card["place"]


def test_served_streets_wait_for_the_button_and_send_a_referer(browser, url):
    def behind_a_strict_proxy(route):
        reply = route.fetch()
        route.fulfill(response=reply, headers=reply.headers | {"referrer-policy": "no-referrer"})

    def reload():
        page.tab.reload()
        page.wait_until_drawn()

    with open_page(browser, f"{url}/") as page:
        page.tab.route(f"{url}/", behind_a_strict_proxy)
        reload()
        assert page.requests == []
        with page.tab.expect_request("https://tile.openstreetmap.org/**") as asked:
            page.tab.click("#streets")  # `page` answers every request itself, with no picture
        assert asked.value.headers["referer"] == f"{url}/"
        page.tab.wait_for_selector("#streets-failed")
        reload()
        assert page.tab.get_attribute("#streets", "aria-pressed") == "true"
        page.tab.click("#language")
        link = page.tab.get_attribute(".leaflet-control-attribution a", "href")
        assert link == "https://www.openstreetmap.org/copyright"
        assert "contributors" not in page.tab.inner_text(".leaflet-control-attribution")
        page.tab.click("#streets")
        page.requests.clear()
        reload()
