"""The public names: one for each command, seen by editors, and each with its docstring."""

import ast
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import microzone
from microzone.api.model import Model
from microzone.atlas import Atlas
from microzone.cli import COMMANDS
from tests.commands import run

ROOT = Path(__file__).resolve().parents[1]
RELEASED = ROOT / "tests/release/119e927/maps"
PUBLIC = {name: getattr(microzone, name) for name in microzone.__all__}
CALLABLES = [
    *(one for one in PUBLIC.values() if not issubclass(type(one), type) or hasattr(one, "check")),
    *(Atlas.query, Atlas.query_many, Atlas.answers, Atlas.to_xarray, Atlas.plot),
    *(Model.predict, Model.grid),
]
NEEDS = {
    "study": "x",
    "liquefaction": "x --out y --magnitude 7",
    "query": "35 51",
    "validate": "",
    "export": "kmz",
    "array": "x --out y --sensors z",
    **dict.fromkeys(("hvsr", "ellipticity", "spectra", "attenuation", "response"), "x --out y"),
    **dict.fromkeys(("section", "calibrate", "update", "report"), "x"),
}


# The app is a front on `study`, and has no function of its own.
WITH_FUNCTIONS = [command for command in COMMANDS if command != "app"]


def function_of(command):
    (name,) = {verb + command for verb in ("", "process_", "site_", "run_", "assess_")} & {*PUBLIC}
    return name


@pytest.mark.parametrize("command", WITH_FUNCTIONS)
def test_each_command_calls_its_public_function(command, monkeypatch):
    name = function_of(command)

    def called(*arguments, **keywords):
        inspect.signature(PUBLIC[name]).bind(*arguments, **keywords)
        raise microzone.InputError(f"{name} was called")

    monkeypatch.setattr(sys.modules[PUBLIC[name].__module__], name, called)
    assert f"{name} was called" in run(command, *NEEDS.get(command, "").split()).err


@pytest.mark.parametrize("thing", CALLABLES, ids=lambda thing: thing.__qualname__)
def test_a_docstring_gives_each_parameter_and_an_example(thing):
    parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(thing), flags=re.MULTILINE)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    heads = re.findall(r"^\*?(\w[\w, ]*?)(?: : .*)?\n    \S", sections["Parameters"], re.MULTILINE)
    wanted = [name for name in inspect.signature(thing).parameters if name != "self"]
    assert sorted(name for head in heads for name in head.split(", ")) == sorted(wanted)
    assert re.search(rf"^>>> .*\.{thing.__name__}\(", sections["Examples"], re.MULTILINE)


def test_editors_see_the_same_names():
    stub = ast.parse((ROOT / "microzone/__init__.pyi").read_text(encoding="utf-8"))
    imports = [node for node in stub.body if isinstance(node, ast.ImportFrom)]
    homes = {name.asname: node.module for node in imports for name in node.names}
    assert homes == {name: microzone._HOMES.get(name, "microzone.errors") for name in PUBLIC}


def test_a_query_and_its_view_load_no_heavy_library():
    script = (
        f"import sys, microzone; repr(microzone.query(35.705, 51.405, maps={str(RELEASED)!r})); "
        "print({'pandas', 'scipy', 'matplotlib', 'xarray'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.strip() == "set()", done.stderr


@pytest.mark.parametrize("word", ["strongest", "highest"])
def test_the_strongest_peak_goes_by_the_first_release_s_word_too(word):
    assert microzone.BuildSettings(peak=word).peak == "strongest"
    table = {"lat": [35.7, 35.8], "lon": [51.4, 51.4], "fpeak": [4.0, 4.2], "f0": [1.0, 1.1]}
    model = microzone.fit(pd.DataFrame(table), "f0", peak=word)
    assert model.predict(table)["median"].tolist() == pytest.approx(table["fpeak"], rel=0.3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: microzone.export("shapefile"), "one of: openquake, shakemap, kmz"),
        (lambda: microzone.export("kmz", spacing=500), "takes no spacing"),
        (lambda: microzone.query(35.7), "a latitude and a longitude"),
        (lambda: microzone.query(35.7, 51.4, points="a.csv"), "not both"),
        (lambda: microzone.query(35.7, 51.4, out="a.csv"), "go with points"),
        (lambda: microzone.serve(workers=2, background=True), "only 1 in the background"),
    ],
)
def test_options_that_do_not_go_together_are_refused(call, message):
    with pytest.raises(microzone.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: microzone.noise_hvsr("a.mseed"), "Stream or Iterable for `data`, not str"),
        (lambda: microzone.open_maps(pd.DataFrame()), "for `path`, not DataFrame"),
        (lambda: microzone.calibrate(pd.DataFrame()), "str or Path for `table`, not DataFrame"),
        (
            lambda: microzone.process_hvsr(".", out="x", settings=microzone.NoiseSettings()),
            "HvsrSettings for `settings`, not NoiseSettings",
        ),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(call, said, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(microzone.InputError, match=said):
        call()
