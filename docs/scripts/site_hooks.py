"""What MkDocs needs beyond the committed pages, which must also read well in the repository."""

import posixpath
import re
from pathlib import Path
from typing import Any

import typer
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import microzone
from microzone.cli import make_app
from microzone.views import Result

_ROOT = Path(__file__).resolve().parents[2]
_GENERATED = {"Commands": "reference/commands.md", "Python": "reference/python.md"}
_FONTS = "microzone/publish/page/assets/vendor"
# A settings class gets its signature only when it is imported.
_SETTINGS_OPTIONS = """\
    options:
      members: false
      docstring_options: {warn_unknown_params: false, warn_missing_types: false}
"""
# Files outside docs/ that the site holds too, and where it puts them.
_BORROWED = {
    "README.md": "about.md",
    "LICENSE": "LICENSE.txt",
    "data/README.md": "data.md",
    "maps/previews/vs30.png": "pictures/vs30.png",
    f"{_FONTS}/vazirmatn.woff2": "assets/vazirmatn.woff2",
    f"{_FONTS}/vazirmatn.LICENSE.txt": "assets/vazirmatn.LICENSE.txt",
}


def on_config(config: MkDocsConfig) -> None:
    """The menu is the contents page: a section for each heading, a page for each table row."""
    sections: dict[str, list[dict[str, str]]] = {}
    for part in (_ROOT / "docs/index.md").read_text(encoding="utf-8").split("\n## ")[1:]:
        rows = re.findall(r"^\| \[(.+?)\]\((.+?\.md)\)", part, re.MULTILINE)
        sections[part.partition("\n")[0]] = [
            {title: _site_path(f"docs/{link}")} for title, link in rows
        ]
    sections["Commands and Python"] = [{title: path} for title, path in _GENERATED.items()]
    config.nav = [{"Contents": "index.md"}, *({title: rows} for title, rows in sections.items())]


def on_files(files: Files, config: MkDocsConfig) -> None:
    for source, path in _BORROWED.items():
        files.append(File.generated(config, path, abs_src_path=str(_ROOT / source)))
    files.append(File.generated(config, _GENERATED["Commands"], content=commands_page()))
    files.append(File.generated(config, _GENERATED["Python"], content=python_page()))


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    """Point each link that crosses the edge of docs/ at the site's own copy."""
    path = page.file.src_uri
    if path in _GENERATED.values():
        return markdown
    source = next((old for old, new in _BORROWED.items() if new == path), f"docs/{path}")
    if path == "index.md":
        links = (f"[{title}]({link})" for title, link in _GENERATED.items())
        markdown += f"\nOn this site: {', '.join(links)}.\n"

    def moved(link: re.Match[str]) -> str:
        return _site_path(posixpath.join(posixpath.dirname(source), link[0]))

    return re.sub(r"(?<=\]\()(?!\w+:)[^)#\s]+(?=[)#])", moved, markdown)


def on_post_page(output: str, page: Page, **_: Any) -> str:
    """The theme lays a page out by the direction of its body."""
    if not page.file.name.endswith("-fa"):
        return output
    return output.replace('<body dir="ltr"', '<body dir="rtl"', 1)


def _site_path(source: str) -> str:
    source = posixpath.normpath(source)
    return _BORROWED.get(source, source.removeprefix("docs/"))


def commands_page() -> str:
    root = typer.main.get_command(make_app())
    opening = (
        "# Commands\n\nThis is what `microzone COMMAND --help` prints. Results go to standard "
        "output, and progress and warnings to standard error. Bad input exits with status 2.\n"
    )
    return "\n".join([opening, *_commands(root, typer.Context(root, info_name="microzone"))])


def _commands(group: Any, parent: typer.Context) -> list[str]:
    lines = []
    for name, command in sorted(group.commands.items()):
        context = typer.Context(command, info_name=name, parent=parent)
        path = context.command_path
        lines += [f"## {path.removeprefix('microzone ')}\n", f"{_plain(command.help)}\n"]
        lines += [f"```text\n{path} {' '.join(command.collect_usage_pieces(context))}\n```\n"]
        if records := [one for param in command.params if (one := param.get_help_record(context))]:
            lines += ["| Argument or option | Meaning |", "|---|---|"]
            lines += [
                f"| `{flag.partition(' <')[0]}` | {_plain(text)} |" for flag, text in records
            ] + [""]
        if hasattr(command, "commands"):
            lines += _commands(command, context)
    return lines


def _plain(text: str) -> str:
    return re.sub(r"([\\*_|\[\]])", r"\\\1", " ".join(text.split())).replace("<", "&lt;")


def python_page() -> str:
    lines = [
        "# Python\n\nThe names in `microzone.__all__`, and the results that they return. Use each "
        "name as `microzone.NAME`: the modules under the package are internal. "
        "[The guide](../python.md) shows them at work.\n"
    ]
    public = [getattr(microzone, name) for name in dir(microzone)]  # its __all__
    public += [Result, *Result.__subclasses__()]  # all loaded by now, with their functions
    for kind in ("Functions", "Settings", "Results", "Errors and warnings"):
        lines.append(f"## {kind}\n")
        for thing in sorted(public, key=lambda thing: thing.__name__.lower()):
            if _kind(thing) == kind:
                lines.append(f"::: {thing.__module__}.{thing.__name__}")
                lines.append(_SETTINGS_OPTIONS if kind == "Settings" else "")
    return "\n".join(lines)


def _kind(thing: object) -> str:
    if not isinstance(thing, type):
        return "Functions"
    if issubclass(thing, Result):
        return "Results"
    return "Errors and warnings" if issubclass(thing, Exception) else "Settings"
