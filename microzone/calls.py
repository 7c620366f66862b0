"""What every public function does around its work: it keeps warnings, and speaks Python.

Messages are written once, with the command's flags. Where Python is the caller, each flag becomes
the keyword that the function or its settings class has for it.
"""

import inspect
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, wraps
from itertools import islice
from numbers import Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin

import microzone
from microzone.errors import (
    InputError,
    MicrozoneError,
    MicrozoneWarning,
    Problem,
    current_listener,
    listening,
)
from microzone.settings import Settings, declared

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")
_ALSO: dict[type, type] = {Path: os.PathLike, float: Real}
_FLAGS = {"start": "from", "end": "to", "path": "maps", "columns": "column"}  # by keyword
_MOST_FOLDERS = 2000  # that are searched for a file whose name looks like a flag

QUOTED = r"(?<!\w)'[^']*'"
_PAIR = r"""--column (?:"([^"=]+)=([^"]*)"|([^\s=]+)=(\w+|…))"""
FLAG = r"(?<![^\s(])--(?P<flag>[a-z][a-z\d-]*)(?![\w=/\\-]|\.\w)"
_NEXT_WORD = r"(?: (?P<word>EPSG:\d+|Z,N,E|[a-z]+)(?=[.,:;)]?(?:\s|$))| (?!\())?"


@dataclass
class Call:
    """One call of a public function. Its result keeps it, for its view."""

    keywords: Mapping[str, str]  # by flag
    texts: list[str]  # the names and paths that the caller gave
    problems: dict[str, Problem] = field(default_factory=dict)  # by message

    def in_python(self, message: str) -> str:
        """Put a keyword for each flag, and leave alone quotations and the caller's own names."""
        if "--" not in message:
            return message
        own = sorted({name for name in _names(self.texts) if "--" in name}, key=len, reverse=True)
        kept = "|".join([*map(re.escape, own), QUOTED])
        pattern = rf"{kept}|(?P<pairs>{_PAIR}(?: {_PAIR})*)|{FLAG}{_NEXT_WORD}"
        return re.sub(pattern, self._keyword, message)

    def _keyword(self, found: re.Match[str]) -> str:
        flag = "column" if found["pairs"] else found["flag"]
        keyword = flag and (self.keywords.get(flag) or _any_keywords().get(flag))
        if not keyword:
            return found[0]
        if found["pairs"]:
            pairs = (filter(None, pair) for pair in re.findall(_PAIR, found["pairs"]))
            entries = (": ".join(f'"{part}"' for part in pair) for pair in pairs)
            return f"{keyword}={{{', '.join(entries)}}}"
        if not (word := found["word"]):
            return f"{keyword}="
        is_value = not word.islower() or word in _choices()
        return f'{keyword}="{word}"' if is_value else f"{keyword}= {word}"


def public(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Make a function or a method part of the public interface.

    Its errors and warnings name keywords, unless a command or another public function calls it.
    Its result keeps the warnings, even in a notebook that hides them.
    """
    keywords = _keywords_of(function)

    @wraps(function)
    def call_it(*arguments: _Arguments.args, **given: _Arguments.kwargs) -> _Value:
        outer, caller = current_listener(), inspect.currentframe()
        call = Call(keywords, list(_texts([*arguments, *given.values()])))

        def hear(problem: Problem) -> None:
            if outer:
                outer(problem)
            elif problem.message not in call.problems and caller and (frame := caller.f_back):
                place = frame.f_code.co_filename, frame.f_lineno  # the user's line, and not ours
                warnings.warn_explicit(call.in_python(problem.message), MicrozoneWarning, *place)
            call.problems[problem.message] = problem

        try:
            with listening(hear):
                result = function(*arguments, **given)
        except MicrozoneError as error:
            if not outer and len(error.args) == 1:
                error.args = (call.in_python(str(error)),)
            raise
        except (AttributeError, TypeError) as error:
            if wrong := _wrong_kind(function, arguments, given):
                raise InputError(wrong) from error
            raise
        finally:
            caller = None  # a frame that holds itself would keep the result in memory
        if hasattr(type(result), "_call"):
            vars(result)["_call"] = call
        return result

    return call_it


def _keywords_of(function: Callable[..., Any]) -> dict[str, str]:
    """A function's keywords, and those of its settings class, by flag."""
    keywords = {}
    for name, parameter in inspect.signature(function).parameters.items():
        flag = _FLAGS.get(name) or re.sub(r"_(m|ms|km)$", "", name)  # a flag has no unit
        keywords[flag.replace("_", "-")] = name
        keywords |= _declared_keywords(_kinds(parameter.annotation))
    return keywords


def _declared_keywords(classes: Iterable[type]) -> dict[str, str]:
    options = (one for kind in classes if issubclass(kind, Settings) for one in declared(kind))
    return {one.key.replace("_", "-"): one.name for one in options}


def _public_settings() -> list[type]:
    return [getattr(microzone, name) for name in dir(microzone) if name.endswith("Settings")]


@cache
def _any_keywords() -> dict[str, str]:
    """For a remedy that lies with another function, as `fit` sends one to `read_stations`."""
    return {"maps": "maps"} | _declared_keywords(_public_settings())


@cache
def _choices() -> set[str]:
    """The lower-case words that are an option's value, and not the rest of the sentence."""
    kinds = (one.kind for settings in _public_settings() for one in declared(settings))
    return {"auto"}.union(*(get_args(kind) for kind in kinds if get_origin(kind) is Literal))


def _texts(values: Iterable[object]) -> Iterator[str]:
    for value in values:
        if isinstance(value, str | Path):
            yield str(value)
        elif isinstance(value, Settings):
            yield from _texts(vars(value).values())
        elif isinstance(value, Mapping):
            yield from _texts(value.values())
        elif isinstance(value, list | tuple) and value and isinstance(value[0], str | Path):
            yield from _texts(value)


def _names(texts: Iterable[str]) -> Iterator[str]:
    """The texts, and where they are paths, the names along them and of the files under them."""
    for text in texts:
        yield from (text, *Path(text).parts, Path(text).stem)
        if "\0" not in text:
            for _, folders, files in islice(os.walk(text), _MOST_FOLDERS):
                yield from (*folders, *files, *(Path(file).stem for file in files))


def _wrong_kind(function: Callable[..., Any], arguments: Any, given: Any) -> str | None:
    """Name an argument of the wrong kind. Asked only after a failure, so what works may work."""
    signature = inspect.signature(function)
    for name, bound in signature.bind(*arguments, **given).arguments.items():
        parameter = signature.parameters[name]
        kinds = _kinds(parameter.annotation) if parameter.annotation is not parameter.empty else []
        for value in bound if parameter.kind is parameter.VAR_POSITIONAL else [bound]:
            if kinds and not _is_of(value, kinds):
                names = " or ".join(kind.__name__ for kind in kinds if kind is not NoneType)
                is_method = "self" in signature.parameters
                advice = "" if is_method else f" See help(microzone.{function.__name__})."
                wrong = type(value).__name__
                return f"{function.__name__}() takes {names} for `{name}`, not {wrong}.{advice}"
    return None


def _kinds(annotation: Any) -> list[type]:
    """The classes that an annotation allows; none where it is more than classes."""
    parts = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else [annotation]
    kinds = [get_origin(part) or part for part in parts]
    return kinds if all(isinstance(kind, type) and kind is not Any for kind in kinds) else []


def _is_of(value: object, kinds: list[type]) -> bool:
    if isinstance(value, str):  # which is no list of anything
        return str in kinds
    return isinstance(value, tuple(_ALSO.get(kind, kind) for kind in kinds))
