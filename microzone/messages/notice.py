"""Something that is stored, counted or shown later, kept as a code and its values."""

from collections.abc import Mapping
from typing import Any

from microzone.errors import InputError
from microzone.messages.catalogue import Words, filled, find_phrase


class Notice:
    """`code` is a key of the catalogue. A value is JSON, or a notice within the sentence.

    >>> Notice("note_beyond_law", n=1).text()
    'At 1 station the law is used beyond its fitted range.'
    """

    def __init__(self, code: str, /, **values: Any) -> None:
        self.code, self.values = code, values

    def text(self, language: str = "en") -> str:
        """Word it for a reader of the map."""
        words = Words(language)
        values = {
            name: value.text(language) if isinstance(value, Notice) else value
            for name, value in self.values.items()
        }
        return words.digits(words(self.code, **values).strip())

    def recorded(self) -> str:
        """Word it for the map's maker, as the terminal and the folder's own columns do."""
        text = find_phrase(self.code).get("recorded")
        return filled(text, **self.values) if text else self.text()

    def record(self) -> dict[str, Any]:
        """Give it as JSON: its `code`, and each value by name."""
        return {"code": self.code} | {
            name: value.record() if isinstance(value, Notice) else value
            for name, value in self.values.items()
        }

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Notice":
        values = {
            name: cls.from_record(value) if isinstance(value, dict) else value
            for name, value in record.items()
            if name != "code"
        }
        return cls(record["code"], **values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Notice) and self.record() == other.record()

    def __repr__(self) -> str:
        return f"Notice({self.record()})"


class NoticeError(InputError):
    """A refusal that a build may survive, and then stores as its reason."""

    def __init__(self, notice: Notice) -> None:
        super().__init__(notice.recorded())
        self.notice = notice

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.notice,)


def notice_of(error: InputError) -> Notice:
    """Give an error's notice, or else one that quotes it."""
    if isinstance(error, NoticeError):
        return error.notice
    return Notice("why_quoted", text=str(error))
