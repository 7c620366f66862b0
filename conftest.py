"""Which tests are slow, and where the docstrings' examples run.

The examples run in a temporary folder. Two of them write what the others read.
"""

import doctest
import shutil
from contextlib import chdir

import pytest

import microzone

_SLOW = (
    "microzone/api/",
    "tests/arrays/test_dispersion.py",
    "tests/atlas/test_layers.py",
    "tests/cli/test_array.py",
    "tests/inversion/test_joint.py",
    "tests/inversion/test_modes.py",
    "tests/mapping/test_promises.py",
    "tests/publish/page/",
    "tests/publish/zones/test_drawing.py",
    "tests/server/test_deployed.py",
    "tests/server/test_live_page.py",
    "tests/server/test_page.py",
    "tests/server/test_running.py",
    "tests/server/test_sites.py",
    "tests/test_every_command.py",
    "tests/test_guides.py",
    "tests/test_notebook.py",
    "tests/api/",
    "tests/app/test_screens.py",
    "tests/study/",
)
_WRITERS = {"demo": "demo", "build": "maps"}  # a public function, and its example's folder


class _Kept(dict):
    """An example's names, which doctest would clear before its results could be checked."""

    def clear(self):
        pass


def _subject(item):
    """The public function whose example a test is, if any."""
    name = item.name.rpartition(".")[2]
    return name if isinstance(item, pytest.DoctestItem) and name in microzone.__all__ else None


def _samples_read(item):
    """The public functions whose folders a test reads, if it is an example."""
    lines = item.dtest.examples if isinstance(item, pytest.DoctestItem) else ()
    source = "".join(line.source for line in lines)
    return [writer for writer, name in _WRITERS.items() if f'"{name}/' in source]


@pytest.hookimpl(tryfirst=True)  # before -m chooses
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(_SLOW) or _samples_read(item):
            item.add_marker("slow")
    items.sort(key=lambda item: _subject(item) not in _WRITERS)  # so that they run only once


@pytest.fixture(scope="session")
def _samples(tmp_path_factory):
    return tmp_path_factory.mktemp("samples")


@pytest.fixture(scope="session")
def sample(_samples):
    """`sample("demo")` is the folder that the example of `demo` writes. Change only a copy."""

    def folder(writer):
        if not (_samples / _WRITERS[writer]).exists():
            examples = doctest.DocTestParser().get_examples(getattr(microzone, writer).__doc__)
            with chdir(_samples):
                exec("".join(example.source for example in examples), {})
        return _samples / _WRITERS[writer]

    return folder


@pytest.fixture(autouse=True)
def _example(request):
    """Each result that a public function's example names must also show and draw itself."""
    if not isinstance(request.node, pytest.DoctestItem):
        yield
        return
    from microzone.views import Result
    from tests.results import check_shown

    example, subject = request.node.dtest, _subject(request.node)
    home = request.getfixturevalue("_samples" if subject in _WRITERS else "tmp_path")
    for writer in _samples_read(request.node):
        shutil.copytree(request.getfixturevalue("sample")(writer), home / _WRITERS[writer])
    example.globs = names = _Kept(example.globs)
    with chdir(home):
        yield
        for result in names.values() if subject else ():
            if isinstance(result, Result):
                check_shown(result)
    dict.clear(names)
