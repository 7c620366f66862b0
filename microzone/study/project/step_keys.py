"""The steps' tables in `study.toml`: their settings, and their keys in place of their flags."""

import re
from collections.abc import Sequence

from microzone.calls import FLAG, QUOTED
from microzone.settings import Settings, declared
from microzone.study import settings
from microzone.study.project.decisions import StudySettings

STEP_SETTINGS: dict[str, type[Settings]] = {
    "hvsr": settings.HvsrSettings,
    "array": settings.ArraySettings,
    "invert": settings.InvertSettings,
    "response": settings.ResponseSettings,
    "liquefaction": settings.LiquefactionSettings,
    "build": settings.BuildSettings,
}
_TABLES_OF_STAGE = {
    "hvsr": ("hvsr", "invert"),
    "array": ("array", "invert"),
    "holes": ("response", "liquefaction"),
    "map": ("build",),
}
_OTHER_COMMAND = r"`[^`]*`"


def with_keys(message: str, stage: str) -> str:
    """Put its table and key for each flag that a step takes and `study` does not.

    >>> with_keys("Give --hazard, or --gradient 5.", "holes")
    'Give --hazard, or [response] gradient 5.'
    """

    def key(found: re.Match[str]) -> str:
        flag = found["flag"]
        if not flag or flag in _flags(StudySettings):
            return found[0]
        own = _TABLES_OF_STAGE.get(stage.partition(" ")[0], ())
        tables = _tables_with(flag, own) or _tables_with(flag, list(STEP_SETTINGS))
        return f"{' or '.join(tables)} {flag}" if tables else found[0]

    return re.sub(f"{QUOTED}|{_OTHER_COMMAND}|{FLAG}", key, message)


def _tables_with(flag: str, steps: Sequence[str]) -> list[str]:
    return [f"[{step}]" for step in steps if flag in _flags(STEP_SETTINGS[step])]


def _flags(kind: type[Settings]) -> set[str]:
    return {one.key.replace("_", "-") for one in declared(kind)}
