"""Everything that is said in both English and Persian."""

from microzone.messages.catalogue import LANGUAGES, Words, topic
from microzone.messages.digits import in_digits_of
from microzone.messages.notice import Notice

__all__ = ["LANGUAGES", "Notice", "Words", "in_digits_of", "topic"]
