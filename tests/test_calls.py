"""In Python a message names the keyword, and on the command line the flag."""

import ast
import inspect
import re
from pathlib import Path

import pytest
import typer

import microzone
from microzone.calls import Call, public
from microzone.cli import make_app
from microzone.errors import warn
from tests.commands import run
from tests.test_public import CALLABLES, PUBLIC, WITH_FUNCTIONS, function_of

PACKAGE = Path(microzone.__file__).parent
FLAG = re.compile(r"(?<![^\s(])--[a-z][a-z\d-]*")
OF_DASK = {"--nworkers", "--nthreads"}
OF_THE_TERMINAL = {"--config", "--language", "--json", "--verbose", "--points"}
UTM = "station,x,y,vs30\nA,535000,3950000,300\n"


def commands():
    """Each command's flags, with the keyword that its public function has for each."""
    found = {}
    for name, command in typer.main.get_command(make_app(WITH_FUNCTIONS)).commands.items():
        parts = getattr(command, "commands", {name: command}).values()
        flags = {flag for part in parts for option in part.params for flag in option.opts}
        found[name] = (
            PUBLIC[function_of(name)],
            set(filter(FLAG.fullmatch, flags)) - OF_THE_TERMINAL,
        )
    return found


def raised_by_a_twin(function, message):
    """What a function of the same signature would raise."""

    def twin():
        raise microzone.InputError(message)

    twin.__signature__ = inspect.signature(function)
    with pytest.raises(microzone.InputError) as caught:
        public(twin)()
    return str(caught.value)


def messages_with_flags():
    for path in PACKAGE.rglob("*.py"):
        if "cli" not in path.relative_to(PACKAGE).parts and path.name != "calls.py":
            tree = ast.parse(path.read_text(encoding="utf-8"))
            docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
            for node in ast.walk(tree):
                is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
                if is_text and node not in docstrings and FLAG.search(node.value):
                    yield node.value


@pytest.mark.parametrize("name", WITH_FUNCTIONS)
def test_each_flag_becomes_a_keyword_that_its_function_takes(name):
    function, flags = commands()[name]
    taken = set(inspect.signature(function).parameters)
    if "settings" in taken:
        taken |= set(inspect.signature(PUBLIC[f"{name.title()}Settings"]).parameters)
    if name == "validate":  # which takes the stations that `read_stations` gives
        taken |= set(inspect.signature(microzone.read_stations).parameters)
    keywords = raised_by_a_twin(function, ", ".join(sorted(flags))).split(", ")
    assert {keyword.removesuffix("=") for keyword in keywords} <= taken


def test_every_message_of_the_source_loses_its_flags():
    messages = list(messages_with_flags())
    assert len(messages) > 150
    owners = list(commands().values())
    for message in messages:
        named = set(FLAG.findall(message)) - OF_DASK
        function = next((one for one, flags in owners if named <= flags), microzone.read_stations)
        assert set(FLAG.findall(raised_by_a_twin(function, message))) <= OF_DASK, message


def test_every_public_function_and_method_is_marked():
    functions = filter(inspect.isfunction, CALLABLES)
    assert {one.__code__ for one in functions} == {public(lambda: None).__code__}


def test_no_module_catches_our_warnings_by_a_filter():
    """They go to the thread's listener, so a filter would miss them. Use `held_warnings`."""
    files = PACKAGE.rglob("*.py")
    naming = {path.name for path in files if "MicrozoneWarning" in path.read_text("utf-8")}
    assert naming == {"__init__.py", "errors.py", "calls.py"}


@pytest.mark.parametrize(
    ("function", "message", "in_python"),
    [
        (microzone.build, "Use --resolution 200.", "Use resolution_m=200."),
        (microzone.build, "Use --method reml, or --dem.", 'Use method="reml", or dem=.'),
        (microzone.noise_hvsr, "A longer --window may do.", "A longer window_s= may do."),
        (microzone.process_hvsr, "A longer --window may do.", "A longer window= may do."),
        (microzone.section, "Give --from and --to.", "Give start= and end=."),
        (microzone.open_maps, "Name it with --maps.", "Name it with path=."),
        (microzone.check, 'Give --column "vs30=V s".', 'Give columns={"vs30": "V s"}.'),
        (
            microzone.fit,
            "Give --column lat=HEADER --column lon=HEADER.",
            'Give columns={"lat": "HEADER", "lon": "HEADER"}.',
        ),
        (microzone.check, "No 'a --crs b' in x--crs or --crs.csv", None),
    ],
)
def test_a_flag_and_its_value_are_put_as_python(function, message, in_python):
    assert raised_by_a_twin(function, message) == (in_python or message)


def test_python_is_told_the_keyword_and_the_terminal_the_flag(tmp_path):
    (table := tmp_path / "my --crs table.csv").write_text(UTM)
    with pytest.raises(microzone.InputError) as caught:
        microzone.read_stations(table)
    text = str(caught.value)
    assert table.name in text and 'crs="EPSG:32639"' in text and text.count("--") == 1
    assert "--crs EPSG:32639" in run("check", table).err


def test_a_file_found_in_a_given_folder_keeps_its_name(tmp_path):
    (tmp_path / "day --rate 2.txt").touch()
    call = Call({}, [str(tmp_path)])
    assert call.in_python("day --rate 2.txt: Give --rate HZ.") == "day --rate 2.txt: Give rate=HZ."


def test_a_warning_names_the_keyword_and_the_caller_s_line():
    @public
    def work(resolution_m=None):
        warn("Try --resolution 50.")

    with pytest.warns(microzone.MicrozoneWarning, match="Try resolution_m=50") as caught:
        work()
    assert caught[0].filename == __file__
