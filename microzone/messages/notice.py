"""Something that is stored, counted or shown later, kept as a code and its values."""

from collections.abc import Mapping
from typing import Any

from microzone.messages.catalogue import Words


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
