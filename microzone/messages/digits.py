"""Numbers in Persian digits. `dom.js` does the same on the page."""

import re

# A name keeps its digits: Vs30, BH-12, 12A, "Stewart 2014", EPSG:4326.
# The group is any other number.
NUMBER_PATTERN = (
    r"(?:EPSG|epsg|ESRI):[0-9]+"
    r"|[A-Za-z][A-Za-z0-9_./-]*(?:(?<![0-9]) [0-9][0-9.]*(?![0-9.]*[%٪]))?"
    r"|[0-9]+[A-Za-z][A-Za-z0-9]*|([0-9]+(?:,[0-9]{3}\b)*(?:\.[0-9]+)*%?)"
)
_PERSIAN = str.maketrans("0123456789%", "۰۱۲۳۴۵۶۷۸۹٪")


def persian_digits(text: str) -> str:
    """Turn every number of a text that holds no Latin name.

    >>> persian_digits("1,200.5 (90%).")
    '۱٬۲۰۰٫۵ (۹۰٪).'
    """
    text = re.sub(r"(?<=[0-9])\.(?=[0-9])", "٫", text)
    return re.sub(r"(?<=[0-9]),(?=[0-9]{3})", "٬", text).translate(_PERSIAN)


def in_digits_of(language: str, text: str) -> str:
    """Put a text's numbers in the language's own digits. Names in Latin letters keep theirs."""
    if language != "fa":
        return text
    return re.sub(NUMBER_PATTERN, lambda one: persian_digits(one[0]) if one[1] else one[0], text)
