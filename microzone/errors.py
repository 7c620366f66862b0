"""The errors and the warning that Microzone raises on purpose."""

import warnings


class MicrozoneError(Exception):
    """Base of every error that a user can mend. Its message names the place and the remedy."""


class InputError(MicrozoneError, ValueError):
    """A file, a value or a setting is wrong or ambiguous."""


class LimitError(InputError):
    """The request is larger than a stated limit."""


class MapFolderError(MicrozoneError):
    """A map folder is missing, damaged, of a newer format, or cannot be written."""


class OutsideMapsError(MicrozoneError, LookupError):
    """No map covers the point."""


class MicrozoneWarning(UserWarning):
    """The work went on, and the user should know how."""


def warn(message: str) -> None:
    """Tell the user something without stopping. The command line prints it to standard error."""
    warnings.warn(message, MicrozoneWarning, stacklevel=2)
