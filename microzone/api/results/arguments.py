"""A call that fails on an argument of the wrong kind says so, and names the kind that it needs."""

import inspect
from collections.abc import Callable
from functools import wraps
from numbers import Real
from os import PathLike
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, Union, get_args, get_origin

from microzone.errors import InputError

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")
_ALSO: dict[type, type] = {Path: PathLike, float: Real}


def explaining_arguments(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Kinds are looked at only after a failure, so whatever happens to work goes on working."""

    @wraps(function)
    def call(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Value:
        try:
            return function(*arguments, **keywords)
        except (AttributeError, TypeError) as error:
            signature = inspect.signature(function)
            for name, given in signature.bind(*arguments, **keywords).arguments.items():
                parameter = signature.parameters[name]
                kinds = _kinds(parameter.annotation)
                for value in given if parameter.kind is parameter.VAR_POSITIONAL else [given]:
                    if kinds and not _is_of(value, kinds):
                        names = (kind.__name__ for kind in kinds if kind is not NoneType)
                        raise InputError(
                            f"{function.__name__}() takes {' or '.join(names)} for `{name}`, not "
                            f"{type(value).__name__}. See help(microzone.{function.__name__})."
                        ) from error
            raise

    return call


def _kinds(annotation: Any) -> list[type]:
    """The classes that an annotation allows; none where it is more than classes."""
    parts = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else [annotation]
    kinds = [get_origin(part) or part for part in parts]
    return kinds if all(isinstance(kind, type) and kind is not Any for kind in kinds) else []


def _is_of(value: object, kinds: list[type]) -> bool:
    if isinstance(value, str):  # which is no list of anything
        return str in kinds
    return isinstance(value, tuple(_ALSO.get(kind, kind) for kind in kinds))
