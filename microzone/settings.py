"""An option is one annotated field of a settings class.

    window_s: Annotated[float, Option("S", "Window length.", flag="window", above=0)] = 60.0

Python, the command line, a `--config` file and the saved settings.toml all take it from there.
`--help` imports every declaration, so they load no scientific library, and pydantic loads only
when a value is checked.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, dataclass, fields
from functools import cache
from inspect import cleandoc
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, TypeVar, get_args, get_origin

from microzone.errors import InputError

Pair = tuple[float, float]
File = str | Path | None
Files = Sequence[str | Path]
_Method = TypeVar("_Method", bound="Settings")
_KINDS = {bool: "true or false", int: "a whole number", float: "a number"}


@dataclass(frozen=True)
class Option:
    """The bounds hold for each number of a tuple. Only an infinite bound admits infinity."""

    metavar: str = ""  # FILE and DIR mark paths, which in a settings file start from its folder
    help: str = ""
    flag: str = ""  # where it is not the field's name
    above: float | None = None
    least: float | None = None
    within: Pair | None = None
    rising: bool = False
    hint: str = ""  # ends the message about a bad value
    synonym: tuple[str, str] | None = None  # a word that an earlier release took, and today's


class SettingError(InputError):
    """Its `args` are the setting's name, its value, and what it must be."""

    def __str__(self) -> str:
        return self.naming(f"The setting {self.args[0]}")

    def naming(self, place: str) -> str:
        return f"{place} is {self.args[1]!r}. It must be {self.args[2]}."


@dataclass(frozen=True)
class Declared:
    """A field as its class declares it."""

    name: str
    kind: Any  # its type, less None
    default: Any
    option: Option

    @property
    def key(self) -> str:
        """Its name in a command. A switch that is on by default is turned off by no_<name>."""
        return self.option.flag or (f"no_{self.name}" if self.default is True else self.name)

    @property
    def is_list(self) -> bool:
        """Any count of numbers, written with commas between."""
        return ... in get_args(self.kind)

    def checked(self, value: Any) -> Any:
        if self.option.synonym and value == self.option.synonym[0]:
            return self.option.synonym[1]
        if value is self.default or not (adapter := _adapter(self.kind, self.option)):
            return value
        try:
            return adapter.validate_python(value)
        except ValueError:
            raise SettingError(self.name, value, self.expected()) from None

    def expected(self) -> str:
        option, parts = self.option, get_args(self.kind)
        if get_origin(self.kind) is Literal:
            return f"{', '.join(parts[:-1])} or {parts[-1]}"
        words = _KINDS.get(self.kind) or ("numbers" if self.is_list else f"{len(parts)} numbers")
        if option.above is not None:
            words += f" above {option.above:g}"
        elif option.within or option.least is not None:
            low, high = option.within or (option.least or 0, math.inf)
            words += f" from {low:g} up" if low > -math.inf else " up"
            if high < math.inf:
                words += f" to {high:,}"
        if option.rising:
            words += ", the lower one first"
        return f"{words} ({option.hint})" if option.hint else words


def declared(settings: Any) -> tuple[Declared, ...]:
    """List the options of a settings class."""
    found = []
    for one in (one for one in fields(settings) if get_origin(one.type) is Annotated):
        kind, option = get_args(one.type)
        kind = get_args(kind)[0] if type(None) in get_args(kind) else kind
        found.append(Declared(one.name, kind, one.default, option))
    return tuple(found)


def documented(settings: type[_Method]) -> type[_Method]:
    """Put each option into the class's docstring, as a numpydoc parameter."""
    lines = ["Parameters", "----------"]
    for one in declared(settings):
        kind = "str or Path" if one.option.metavar in ("FILE", "DIR") else "str"
        if get_origin(one.kind) is Literal or get_origin(one.kind) is tuple or one.kind in _KINDS:
            kind = one.expected()
        elif get_origin(one.kind) in (Sequence, Mapping):
            kind = f"{'dict' if get_origin(one.kind) is Mapping else 'list'} of {kind}"
        default = "" if one.default in (MISSING, None, ()) else f", default {one.default!r}"
        # A switch's help is that of its flag, which turns it off if it is on by default.
        text = f"If False: {one.option.help}" if one.default is True else one.option.help
        lines += [f"{one.name} : {kind}{default}", f"    {text}"]
    head, heading, examples = cleandoc(settings.__doc__ or "").partition("\n\nExamples\n")
    settings.__doc__ = f"{head}\n\n" + "\n".join(lines) + heading + examples
    return settings


@cache
def _adapter(kind: Any, option: Option) -> Any:
    """None for names and paths, which the code that reads them checks."""
    parts = get_args(kind) if get_origin(kind) is tuple else (kind,)
    if parts[0] not in _KINDS and get_origin(kind) is not Literal:
        return None
    from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter

    if parts[0] in (int, float):
        low, high = option.within or (option.least, None)
        endless = any(map(math.isinf, option.within or ()))
        finite: dict[str, Any] = {"allow_inf_nan": endless} if parts[0] is float else {}
        bounds = Field(gt=option.above, ge=low, le=high, **finite)
        number: Any = Annotated[parts[0], bounds, BeforeValidator(_not_text)]
        shape = tuple(part if part is ... else number for part in parts)
        kind = get_origin(kind)[shape] if len(parts) > 1 else number
    return TypeAdapter(Annotated[kind, AfterValidator(_rising)] if option.rising else kind)


def _not_text(value: Any) -> Any:
    if isinstance(value, str | bytes):
        raise ValueError
    return value


def _rising(values: tuple[float, ...]) -> tuple[float, ...]:
    if len(values) < 2 or list(values) != sorted(set(values)):
        raise ValueError
    return values


class Settings:
    """Base of a frozen dataclass of options. Rules that join two fields go in `check`."""

    def __post_init__(self) -> None:
        for one in declared(type(self)):
            object.__setattr__(self, one.name, one.checked(getattr(self, one.name)))
        self.check()

    def check(self) -> None:
        pass

    def require(self, name: str, holds: bool, expected: str) -> None:
        if not holds:
            raise SettingError(name, getattr(self, name), expected)


class CommandSettings(Settings):
    """A command's own options, and those of its `methods` under their names in the command.

    A subclass becomes a frozen dataclass of keywords. None leaves each method its own default.
    """

    methods: ClassVar[tuple[type[Settings], ...]]
    _defaults: ClassVar[dict[str, Any]]  # those on which the methods agree

    if TYPE_CHECKING:  # the methods' fields are added at run time
        __dataclass_fields__: ClassVar[dict[str, Any]]

        def __init__(self, **options: Any) -> None: ...
        def __getattr__(self, name: str) -> Any: ...

    def __init_subclass__(cls, methods: tuple[type[Settings], ...] = ()) -> None:
        if hasattr(cls, "methods"):  # a caller's own subclass
            return
        cls.methods, cls._defaults = methods, {}
        shared: dict[str, list[Declared]] = {}
        for one in (one for method in methods for one in declared(method)):
            shared.setdefault(one.key, []).append(one)
        for key, (one, *twins) in shared.items():
            agreed = all(twin.default == one.default for twin in twins)
            cls._defaults[key] = one.default if agreed else None
            text = one.option.help
            if one.default is not None and one.kind is not bool:
                defaults = dict.fromkeys(_shown(each, each.default, 4) for each in (one, *twins))
                text = f"{text}  [default: {' or '.join(defaults)}]"
            option = Option(one.option.metavar, text)  # each method checks its own bounds
            cls.__annotations__[key] = Annotated[one.kind | None, option]
            setattr(cls, key, False if one.kind is bool else None)
        documented(dataclass(frozen=True, kw_only=True)(cls))

    def __post_init__(self) -> None:
        for one in declared(type(self)):
            if one.name not in self._defaults:
                object.__setattr__(self, one.name, one.checked(getattr(self, one.name)))
        self.check()

    def check(self) -> None:
        for method in self.methods:
            self.of(method)

    def of(self, method: type[_Method]) -> _Method:
        """One method's settings, from the options that were given."""
        own = {one.name: one for one in declared(method)}
        given = {
            name: not value if one.default is True else value
            for name, one in own.items()
            if (value := getattr(self, one.key)) is not None
        }
        try:
            return method(**given)
        except SettingError as error:
            name, *rest = error.args
            raise SettingError(own[name].key, *rest) from None

    def saved(self) -> dict[str, Any]:
        """The options as a settings file holds them, with the methods' defaults filled in."""
        options = {}
        for one in declared(type(self)):
            value = getattr(self, one.name)
            value = self._defaults.get(one.name) if value is None else value
            if value is not None and one.is_list:
                value = _shown(one, value)
            elif value and one.option.metavar in ("FILE", "DIR"):
                value = list(map(Path, value)) if one.kind == Files else Path(value)
            elif value and one.kind == Files:  # each may be FILE:COLUMN, or no file at all
                value = [Path(item) if Path(item).is_absolute() else item for item in value]
            options[one.key] = value
        return options


def _shown(one: Declared, value: Any, digits: int = 10) -> str:
    if isinstance(value, str | int):
        return str(value)
    numbers = value if get_origin(one.kind) is tuple else [value]
    return ("," if one.is_list else " ").join(f"{number:.{digits}g}" for number in numbers)


def column_map(pairs: Sequence[str] | None) -> dict[str, str]:
    """Turn the OURS=THEIRS of each --column into a mapping."""
    columns: dict[str, str] = {}
    for pair in pairs or ():
        ours, _, theirs = (part.strip() for part in pair.partition("="))
        if not ours or not theirs:
            raise InputError(f"--column {pair} needs the form OURS=THEIRS, such as vs30=Velocity.")
        if columns.setdefault(ours, theirs) != theirs:
            raise InputError(f"--column names two columns for {ours}. Keep one.")
    return columns


# Options that several commands share.
CRS = Option("CRS", "The system of projected positions, such as EPSG:32639.")
COLUMNS = Option("OURS=THEIRS", "Read their column as ours; sheet=NAME picks a sheet.", "column")
GEOMETRY = Option("FILE", "Positions, joined to the results by station name.")
Crs = Annotated[str | None, CRS]
Columns = Annotated[Mapping[str, str], COLUMNS]
LOGS = Option("FILE|DIR", "Borehole logs, joined to the table by the hole's name.")
SPT_RELATION = Option(
    "NAME", "Vs from SPT: imai-tonouchi (the default), ohta-goto, hasancebi-ulusay or jafari."
)
Geometry = Annotated[File, GEOMETRY]
Relation = Annotated[
    File,
    Option(
        "NAME|FILE",
        "Vs30 from the H/V peak: eshaghi (the default in Iran), darzi, yaghmaei, japan, "
        "nga-west2, cena, or a TOML file.",
    ),
]
