"""The served page in Chromium, while its maps change and its server stalls, stops and returns."""

import os
import shutil
import signal
from urllib.parse import urlsplit

import pytest

import microzone
from microzone.figures.colours import rgb
from microzone.site.classes import STANDARD_2800
from tests.browser import launch, open_page
from tests.folders import place_map
from tests.serving import server_process

SITE, OTHER_SITE = (35.70, 51.40), (35.75, 51.30)
AT_SITE = "#at=35.7,51.4&view=35.7,51.4,12&veil=0"
COLOURS = dict(zip(STANDARD_2800.labels, map(rgb, STANDARD_2800.colours), strict=True))
IN_VIEW = """(selector) => {
  const box = document.querySelector(selector).getBoundingClientRect();
  const at = (y) => document.elementFromPoint(box.x + box.width / 2, y)?.closest(selector);
  return Boolean(at(box.top + 2) && at(box.bottom - 2));
}"""


@pytest.fixture(scope="module")
def browser():
    with launch() as chromium:
        yield chromium


@pytest.fixture
def maps(tmp_path):
    """One map, of class II."""
    return place_map(tmp_path / "maps", "wide", 500, "EPSG:4326").parent


@pytest.fixture
def server(maps):
    with microzone.serve(maps, port=0, background=True) as running:
        yield running


def hurry(page, **timing):
    page.tab.evaluate("timing => Object.assign(TIMING, timing)", {"poll_ms": 100} | timing)


def wait_for_class(page, label):
    page.tab.wait_for_selector(f"#card [data-field=class2800]:text-is('{label}')")


def colour_near_site(page):
    page.tab.uncheck("#show-places")
    return page.colour_at(35.69, 51.43)


@pytest.mark.parametrize("change", ["rebuilt", "added", "removed"])
def test_a_dragged_page_never_holds_two_builds(browser, maps, server, change):
    if change == "removed":
        place_map(maps, "town", 160)
    label = "II" if change == "removed" else "IV"
    with open_page(browser, server.url + AT_SITE) as page:
        hurry(page, poll_ms=600_000)  # only the drag can tell it
        old, drawn = page.tab.evaluate("async () => (await microzone).source.build"), []
        page.tab.route("**/page/state", lambda route: None)
        if change == "removed":
            shutil.rmtree(maps / "town")
        else:
            place_map(maps, "wide" if change == "rebuilt" else "town", 160, "EPSG:4326")
        page.tab.on("response", lambda reply: old in reply.url and drawn.append(reply.status))
        with page.tab.expect_response("**/tiles/**"):
            page.tab.evaluate("async () => void (await microzone).map.panBy([300, 0])")
        with page.tab.expect_event("load"):
            page.tab.unroute("**/page/state")
            page.tab.evaluate("async () => void (await microzone).map.panBy([-600, 0])")
        wait_for_class(page, label)
        assert set(drawn) == {409}
        assert colour_near_site(page) == COLOURS[label]
        assert page.tab.locator("#region option").count() == (2 if change == "added" else 1)
        page.errors.clear()  # the browser logs each refusal


def test_an_idle_page_follows_a_rebuild(browser, maps, server):
    with open_page(browser, server.url + AT_SITE) as page:
        hurry(page)
        wait_for_class(page, "II")
        place_map(maps, "wide", 160, "EPSG:4326")
        wait_for_class(page, "IV")
        assert colour_near_site(page) == COLOURS["IV"]
        page.errors.clear()


def test_no_box_keeps_a_tick_that_its_layer_loses_on_a_reload(browser, server):
    """Firefox restores a box unless told not to. The page reads only these two when it starts."""
    with open_page(browser, server.url) as page:
        restored = "#display > label [type=checkbox]:not([autocomplete=off])"
        names = page.tab.eval_on_selector_all(restored, "all => all.map((box) => box.id)")
        assert names == ["show-veil", "show-relief"]


def test_a_report_of_a_replaced_build_is_not_printed(browser, maps, server):
    with open_page(browser, server.url + AT_SITE) as page:
        wait_for_class(page, "II")
        page.tab.evaluate("() => void (window.print = () => (sessionStorage.printed = 'yes'))")
        page.tab.click("#print")
        page.tab.wait_for_function("() => sessionStorage.printed && delete sessionStorage.printed")
        page.tab.evaluate(
            "Object.defineProperty(document, 'hidden', { value: true }); 0"
        )  # no poll
        place_map(maps, "wide", 160, "EPSG:4326")
        page.tab.click("#print")
        wait_for_class(page, "IV")
        assert page.tab.evaluate("sessionStorage.printed") is None
        page.errors.clear()


def test_a_stopped_server_is_said_and_the_map_comes_back(browser, maps, server):
    with open_page(browser, server.url + AT_SITE) as page:
        hurry(page)
        server.stop()
        assert "could not be reached" in page.click(*OTHER_SITE, zoom=13)["message"]
        page.tab.wait_for_selector("#trouble:has-text('does not answer')")
        assert colour_near_site(page) != COLOURS["II"]
        with microzone.serve(maps, port=urlsplit(server.url).port, background=True):
            page.tab.wait_for_selector("#trouble", state="hidden")
            wait_for_class(page, "II")
            page.wait_until_drawn()
            assert colour_near_site(page) == COLOURS["II"]
        page.errors.clear()


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot pause a process")
def test_a_paused_server_clears_the_card_which_waits_and_times_out(browser, maps):
    place_map(maps, "town", 160)
    with server_process(maps) as (url, process), open_page(browser, f"{url}/{AT_SITE}") as page:
        wait_for_class(page, "IV")
        hurry(page, answer_ms=1000)
        process.send_signal(signal.SIGSTOP)
        try:
            at_once = page.tab.evaluate(
                """async () => {
                  (await microzone).map.fire("click", { latlng: L.latLng(35.5, 51.8) });
                  const texts = ["card", "glance"].map((id) => byId(id).textContent);
                  return [...texts, byId("actions").hidden];
                }"""
            )
            assert at_once == ["Waiting for the answer…", "Waiting for the answer…", True]
            assert "did not answer in time" in page.card()["message"]
            page.tab.wait_for_selector("#trouble:has-text('does not answer')")
        finally:
            process.send_signal(signal.SIGCONT)
        hurry(page, answer_ms=15000)
        wait_for_class(page, "II")
        page.tab.wait_for_selector("#trouble", state="hidden")


def test_a_damaged_map_gives_the_servers_reason_until_it_is_mended(browser, maps, server):
    raster = place_map(maps, "town", 160) / "vs30.tif"
    whole = raster.read_bytes()
    with open_page(browser, server.url + AT_SITE) as page:
        wait_for_class(page, "IV")
        hurry(page)
        os.truncate(raster, 100)
        page.tab.wait_for_selector("#card :has-text('vs30.tif has 100 bytes')")
        hurry(page)
        assert "town is damaged" in page.click(*OTHER_SITE, zoom=12)["message"]
        page.tab.wait_for_selector("#trouble:has-text('town is damaged')")
        assert colour_near_site(page) not in COLOURS.values()
        page.tab.click("#language")
        for place in ("#card", "#trouble"):
            page.tab.wait_for_selector(f"{place}:has-text('آسیب دیده است')")
        raster.write_bytes(whole)
        wait_for_class(page, "IV")
        assert page.tab.is_hidden("#trouble")
        page.errors.clear()


def test_a_page_that_opens_on_no_sound_map_says_why_and_starts_later(browser, maps, server):
    (maps / "wide").rename(maps / ".away")
    with browser.new_context() as context:
        tab = context.new_page()
        tab.goto(f"{server.url}{AT_SITE}&lang=fa")
        tab.wait_for_selector("#card:has-text('نقشه‌ای نیست')")
        (maps / ".away").rename(maps / "wide")
        tab.wait_for_selector("#card [data-field=class2800]:text-is('II')")


@pytest.mark.parametrize(
    ("width", "height", "answer"),
    [(1280, 600, "#card .verdict"), (1100, 420, "#card .verdict"), (375, 360, "#glance")],
)
def test_the_answer_comes_into_view_after_a_click(browser, server, width, height, answer):
    with open_page(browser, server.url + AT_SITE, width, height) as page:
        wait_for_class(page, "II")
        page.tab.evaluate("byId('panel').scrollTop = 9999")
        assert not page.tab.evaluate(IN_VIEW, answer)
        page.click(*OTHER_SITE, zoom=12)
        assert page.tab.evaluate(IN_VIEW, answer)


def test_the_page_leads_to_docs_that_work_with_no_other_host(browser, server):
    with open_page(browser, server.url) as page:
        page.tab.click("#api a")
        for route in ("GET /api/point ", "POST /api/points"):
            fold = page.tab.locator("details", has_text=route).first
            fold.locator("summary").click()
            fold.locator("button").click()
            assert '"vs30": 500' in fold.locator("pre").inner_text()
        schema = page.tab.evaluate("async () => (await fetch('openapi.json')).json()")
        forms = page.tab.eval_on_selector_all("form", "all => all.map((one) => one.dataset.path)")
        assert forms == list(schema["paths"])


@pytest.mark.parametrize(
    ("language", "said"), [("en", "no longer served"), ("fa", "دیگر در دسترس نیست")]
)
def test_the_card_says_that_its_map_is_gone_and_the_selector_follows(
    browser, maps, server, language, said
):
    place_map(maps, "town", 160)
    with open_page(browser, f"{server.url}{AT_SITE}&region=wide&lang={language}") as page:
        wait_for_class(page, "IV")
        assert page.tab.input_value("#region") == "town" and "gone" not in page.card()
        page.tab.check("#only")
        page.tab.select_option("#region", "wide")
        wait_for_class(page, "II")
        page.tab.select_option("#region", "town")
        wait_for_class(page, "IV")
        hurry(page)
        shutil.rmtree(maps / "town")
        wait_for_class(page, "II")
        page.tab.reload()  # a folder that goes file by file may restart the page twice
        wait_for_class(page, "II")
        notice = page.card()["gone"]
        assert said in notice and "town" in notice and "wide" in notice
        assert said in page.tab.text_content("#glance")
        assert page.tab.input_value("#region") == "wide" and not page.tab.is_checked("#only")
        assert "gone" not in page.click(*OTHER_SITE, zoom=13)
        page.errors.clear()
