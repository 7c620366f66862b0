"""A request that the app turns down, in words that its page can show in either language."""

from typing import Any

from microzone.messages import LANGUAGES, Words


class RefusalError(Exception):
    """`key` is a phrase of the catalogue."""

    def __init__(self, status: int, key: str, **values: Any) -> None:
        super().__init__(key)
        self.status, self.key = status, key
        self.texts = {language: Words(language)(key, **values) for language in LANGUAGES}
