"""Refusals and warnings about a table, which the page must be able to say in Persian."""

from typing import Any

from microzone.messages import Notice, Words


class Worded(str):
    """An English message that keeps its notice, so an error or a warning carries both."""

    notice: Notice


def worded(code: str, /, **values: Any) -> Worded:
    """Make the message for a key of `messages/tables.toml`."""
    message = Worded(Words()(code, **values))
    message.notice = Notice(code, **values)
    return message


def in_language(message: str, language: str, lead: str) -> str:
    """Translate a message. One that has no notice is quoted, after the phrase `lead`."""
    if language == "en":
        return str(message)
    if isinstance(message, Worded):
        # Names and cells keep their own digits, so that they can be found in the file.
        say = Words(language)
        values = {
            name: say.digits(f"{value:,}") if isinstance(value, int) else f"\u2068{value}\u2069"
            for name, value in message.notice.values.items()
        }
        return say(message.notice.code, **values)
    return f"{Words(language)(lead)} \u2068{message}\u2069"
