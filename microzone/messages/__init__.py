"""Everything that is said in both English and Persian."""

from microzone.messages.catalogue import LANGUAGES, Words, topic
from microzone.messages.digits import in_digits_of
from microzone.messages.notice import Notice, NoticeError, notice_of

__all__ = ["LANGUAGES", "Notice", "NoticeError", "Words", "in_digits_of", "notice_of", "topic"]
