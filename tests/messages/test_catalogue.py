import re
import string
from collections import Counter
from pathlib import Path

import pytest

import microzone
from microzone.errors import InputError
from microzone.messages import LANGUAGES, Notice, Words, in_digits_of, topic
from microzone.messages.catalogue import TOPICS

PHRASES = [item for name in TOPICS for item in topic(name).items()]


def blanks(text):
    return {name for _, name, _, _ in string.Formatter().parse(text) if name}


def test_both_languages_have_every_phrase_with_the_same_blanks_and_cells():
    for key, phrase in PHRASES:
        english, persian = (phrase[language] for language in LANGUAGES)
        assert english and persian and blanks(english) == blanks(persian), key
        assert english.count(" | ") == persian.count(" | "), key
        assert not re.search("[يك]", persian), f"{key} has Arabic letter forms"


def test_a_key_stands_in_one_topic():
    assert [key for key, count in Counter(key for key, _ in PHRASES).items() if count > 1] == []


def test_the_pages_phrases_have_only_blanks_that_its_script_can_fill():
    for name in ("answers", "labels", "page"):
        assert not [key for key, phrase in topic(name).items() if re.search(r"{\w*:", phrase["en"])]


def test_no_phrase_is_unused():
    """A key is written out in the code, or is a stem there followed by a value."""
    package = Path(microzone.__file__).parent
    files = [path for end in ("py", "js", "html") for path in package.rglob(f"*.{end}")]
    code = "".join(path.read_text(encoding="utf-8") for path in files if "vendor" not in path.parts)
    written = set(re.findall(r"""(?<=["'`])[\w-]+(?=["'`])""", code))
    asked = re.findall(r"""(?:f["']|`)(\w*)\$?{[^{}]*}(\w*)["'`]""", code)
    asked += [(f"{group}_", "") for group in re.findall(r'named\("(\w+)"', code)]
    stems = [(start, end) for start, end in asked if start or len(end) > len("_support")]

    def is_used(key):
        return key in written or any(key.startswith(a) and key.endswith(b) for a, b in stems)

    assert [key for key, _ in PHRASES if not is_used(key)] == []


def test_an_unknown_language_is_refused():
    with pytest.raises(InputError, match="no language 'de'"):
        Words("de")


def test_persian_digits_spare_names_and_keep_thousands():
    assert in_digits_of("fa", "Vs30 در BH-12: 1,200.5") == "Vs30 در BH-12: ۱٬۲۰۰٫۵"


def test_a_notice_within_a_notice_comes_back_from_its_record_in_either_language():
    notice = Notice("note_zonation", zonation=Notice("zonation_own"), n=12)
    back = Notice.from_record(notice.record())
    assert back == notice
    assert back.text().startswith("The map also draws on an earlier zonation, for 12 areas.")
    assert back.text("fa").startswith("این نقشه در ۱۲ پهنه از یک پهنه‌بندی پیشین")
