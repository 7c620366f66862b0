"""Who is refused, what an upload may touch, and how edits of `study.toml` meet."""

import tomllib
from urllib.parse import quote

import pytest

from microzone.app import uploads
from microzone.disk import file_names
from tests.app.sessions import opened
from tests.study.project.folders import holes


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "town"


@pytest.fixture
def app(folder):
    with opened(folder) as app:
        yield app


def put(app, name, content=b"new", query=""):
    return app.send("PUT", f"api/files?name={quote(name, safe='')}{query}", content)[0]


def test_only_its_own_page_is_answered(app, folder):
    port = app.host.partition(":")[2]
    for path, headers in (
        ("/api/state", {}),
        ("/", {}),
        ("/wrong/api/state", {}),
        ("api/state", {"Host": f"example.test:{port}"}),
        ("api/state", {"Origin": "http://example.test"}),
        ("api/state", {"Origin": "http://127.0.0.1:1"}),
        ("api/state", {"Origin": "null"}),
    ):
        assert app.send("GET", path, headers=headers)[0] == 403, (path, headers)
    assert app.send("PUT", "/api/files?name=a.csv", b"x")[0] == 403
    assert file_names(folder) == []
    status, _, headers = app.send("GET", "api/state", headers={"Origin": f"http://{app.host}"})
    assert status == 200
    assert not [name for name in headers if name.lower().startswith("access-control")]
    assert app.host.startswith("127.0.0.1:")


def test_each_run_has_its_own_token(app, folder):
    with opened(folder) as other:
        assert app.send("GET", f"{other.root}api/state")[0] == 403


@pytest.mark.parametrize(
    "name",
    [
        *("../a.csv", "a/../../a.csv", "/a.csv", "..\\a.csv", "C:a.csv", "", "a//b", "link/a.csv"),
        *("study.toml", "Results/index.html", ".hidden", "nul.txt", "a\0b", "x" * 300),
    ],
)
def test_no_name_reaches_outside_or_into_what_is_ours(app, folder, name):
    (folder.parent / "outside").mkdir()
    (folder / "link").symlink_to(folder.parent / "outside")
    assert put(app, name) == 400
    assert file_names(folder.parent) == ["town/link"]


def test_an_upload_replaces_nothing_unasked(app, folder):
    assert put(app, "روز ۱/a.csv", b"old") == 200
    assert put(app, "روز ۱/a.csv") == 409
    assert (folder / "روز ۱/a.csv").read_bytes() == b"old"
    assert put(app, "روز ۱/a.csv", query="&replace=true") == 200
    assert (folder / "روز ۱/a.csv").read_bytes() == b"new"


def test_the_limit_holds_whether_a_length_is_stated_or_not(app, folder, monkeypatch):
    monkeypatch.setattr(uploads, "MOST_GB", 10 / 2**30)
    assert put(app, "a.bin", b"x" * 11) == 413
    assert put(app, "a.bin", iter([b"x" * 6, b"x" * 6])) == 413
    assert file_names(folder) == []


def test_only_the_studys_own_files_are_served(app, folder):
    (folder / "secret.txt").write_text("mine")
    for path in ("results/../secret.txt", "results/%2e%2e/secret.txt", "assets/../routes.py"):
        assert app.send("GET", path)[0] == 404


def test_a_hands_edit_is_kept_and_a_stale_tab_is_told(app, folder):
    path = folder / "study.toml"
    assert app.edit("stations", "M1", {"fpeak": 2.5})[0] == 200
    path.write_text(path.read_text() + "M2 = { exclude = true }  # a pump\n")
    assert app.edit("settings", "hazard", "high")[0] == 200
    assert "M2 = { exclude = true }  # a pump" in path.read_text()

    status, said = app.edit("stations", "M1", {"flat": True})  # this tab has not seen the peak
    assert (status, "changed elsewhere" in said["en"]) == (409, True)
    assert app.edit("stations", "M1", {"note": 'a "b"\n#> c'}, was={"fpeak": 2.5})[0] == 200
    assert app.edit("stations", "M2", None, was={"exclude": True})[0] == 200
    assert app.edit("stations", "M2", {"exclude": True})[0] == 200
    assert "# a pump" in path.read_text()
    study = tomllib.loads(path.read_text())["study"]
    assert study["stations"] == {"M1": {"note": 'a "b"\n#> c'}, "M2": {"exclude": True}}


@pytest.mark.parametrize(
    "edit",
    [("settings", "magnitude", 70), ("settings", "hazard", "hi"), ("files", "a", {"role": "x"})],
)
def test_an_edit_that_the_study_would_refuse_is_not_saved(app, folder, edit):
    assert app.edit(*edit)[0] == 400
    assert file_names(folder) == []


def test_a_broken_file_is_named_and_left_alone(app, folder):
    (folder / "study.toml").write_text("[study\n")
    assert "not valid TOML" in app.get("api/state")["fault"]
    assert app.edit("settings", "hazard", "high")[0] == 400
    assert (folder / "study.toml").read_text() == "[study\n"


def test_a_column_shows_its_values_before_it_is_chosen(app, folder):
    rows = [f"S{n},36.{n}1,52.35,{200 + n},{300 + n}" for n in range(5)]
    (folder / "t.csv").write_text("\n".join(["station,lat,lon,Vs30,V30 (m/s)", *rows]))
    (question,) = app.get("api/found")["questions"]
    previews = [app.send("POST", "api/preview", one)[1] for one in question["answers"]]
    values = {header: own[0] for one in previews for header, own in one["values"].items()}
    assert values == {"Vs30": "200", "V30 (m/s)": "300"}
    assert file_names(folder) == ["t.csv"]


def test_a_run_that_fails_is_cancelled_or_is_killed_says_so(app, folder):
    app.send("POST", "api/run", {})
    assert "holds no files" in app.job_once(lambda job: job["state"] == "failed")["reason"]

    holes(range(6)).to_csv(folder / "holes.csv", index=False)
    app.send("POST", "api/run", {})
    assert app.send("POST", "api/run", {})[0] == 409
    assert app.send("POST", "api/cancel", {})[1]["job"]["state"] == "cancelled"

    app.send("POST", "api/run", {})
    app.job_once(lambda job: job["steps"])
    app.session.project.job._process.kill()
    assert app.job_once(lambda job: job["state"] != "running")["state"] == "killed"
    assert app.get("api/state")["results"] is None
