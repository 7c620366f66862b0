import re

from microzone.atlas.phrases import PHRASES


def test_both_languages_have_the_same_sentences_and_blanks():
    def blanks(language):
        return {key: set(re.findall(r"{\w+}", text)) for key, text in PHRASES[language].items()}

    assert blanks("fa") == blanks("en")


def test_persian_has_no_arabic_letter_forms():
    assert not re.search("[يك]", "".join(PHRASES["fa"].values()))
