"""What the spellings of one station's name have in common."""

import re

from microzone.tables.text import name_key

_SHORTEST_NAME = 5  # fewer letters are a code, in which each one counts
# The usual ways to put one Persian sound into Latin letters.
_SAME_SOUND = {"gh": "q", "dj": "j", "ou": "u", "o": "u", "w": "v", "e": "i", "y": "i"}


def spelling_key(name: str) -> tuple[str, ...]:
    """Reduce a name to its sounds and its numbers, without spaces, marks or case.

    >>> spelling_key("Ajab-Shir") == spelling_key("Adjabsheer")
    True
    >>> spelling_key("Tehran 1") == spelling_key("Tehran 11")
    False
    """
    letters = "".join(filter(str.isalpha, name_key(name)))
    if len(letters) >= _SHORTEST_NAME:
        for written, sound in _SAME_SOUND.items():
            letters = letters.replace(written, sound)
        letters = re.sub(r"(.)\1+", r"\1", letters)
    return (letters, *re.findall(r"\d+", name_key(name)))
