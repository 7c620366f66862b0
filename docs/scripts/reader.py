"""Follow a guide as its reader would. The tests do so, and so does `make pictures`.

A `csv` block is saved under the last file name that the page gave before it. Each line of an `sh`
block that starts with `microzone` or writes an example is run, and so is each `python` block. A
`text` block right after either shows what it printed; a comment `<!-- only PATTERN -->` between
them keeps only the lines that match.
"""

import io
import re
import shlex
import textwrap
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from microzone import examples

ROOT = Path(__file__).resolve().parents[2]
# In reading order: a later page may use what an earlier one made.
GUIDES = (
    "README.md",
    *(f"docs/{name}.md" for name in ("start", "study", "boreholes", "liquefaction")),
    *(f"docs/{name}.md" for name in ("recordings", "profiles", "strong-motion")),
    *(f"docs/{name}.md" for name in ("zones", "publish", "python")),
    "docs/quickstart-fa.md",
)

_BLOCK = re.compile(
    r"```(?P<language>\w+)\n(?P<text>.*?)```"
    r"(?:\s*(?:<!-- only (?P<only>[^\n]+) -->\s*)?```text\n(?P<shown>.*?)```)?",
    re.DOTALL,
)
_WIDTH = 80


class Reader:
    """Works in the current folder. `run` takes a command's words, and gives what it printed."""

    def __init__(self, run: Callable[[list[str]], str]) -> None:
        self._run = run
        self.printed: dict[str, str] = {}  # by command line

    def follow(self, page: str) -> str:
        """Do as the page says, and give its text with the output of this run in it."""
        names: dict[str, Any] = {}
        done_before = set(self.printed)  # pages repeat each other's builds, which are slow

        def act(block: re.Match[str]) -> str:
            printed = ""
            if block["language"] == "csv":
                name = re.findall(r"`([\w/]+\.csv)`", block.string[: block.start()])[-1]
                _save(Path(name), block["text"])
            elif block["language"] == "python":
                with redirect_stdout(io.StringIO()) as stream:
                    exec(compile(block["text"], page, "exec"), names)
                printed = stream.getvalue()
            elif block["language"] == "sh":
                text = block["text"].replace("make maps", "microzone build")  # all but installing
                for example in re.findall(r"^python -m microzone\.examples (\w+)", text, re.M):
                    examples.main([example])
                for line in re.findall(r"^(?:\.venv/bin/)?microzone (.*)", text, re.MULTILINE):
                    words = shlex.split(line, comments=True)
                    line = " ".join(words)
                    if line not in done_before:
                        self.printed[line] = self._run(words)
                    printed = self.printed[line]
            if block["shown"] is None:
                return block[0]
            if not printed:
                raise ValueError(f"{page} shows the output of a block that prints nothing.")
            opening = block.string[block.start() : block.start("shown")]
            return f"{opening}{excerpt(printed, block['only'])}```"

        return _BLOCK.sub(act, (ROOT / page).read_text(encoding="utf-8"))


def excerpt(printed: str, only: str | None) -> str:
    """The lines that match, with a mark for each gap and long sentences wrapped."""
    if only and not re.search(only, printed, re.MULTILINE):
        raise ValueError(f"No line matches {only!r} in:\n{printed}")
    shown: list[str] = []
    for line in printed.rstrip().splitlines():
        if only and not re.search(only, line):
            shown += [] if shown[-1:] == ["…"] else ["…"]
        elif len(line) <= _WIDTH or "  " in line.strip():  # a table's row stays whole
            shown.append(line.rstrip())
        else:
            shown += textwrap.wrap(line, _WIDTH, subsequent_indent="    ", break_on_hyphens=False)
    return "\n".join(shown) + "\n"


def _save(path: Path, text: str) -> None:
    if path.exists() and path.read_text(encoding="utf-8") != text:
        raise ValueError(f"Two different tables are both called {path}. Rename one.")
    path.write_text(text, encoding="utf-8")
