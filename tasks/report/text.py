"""Text from users' files, made fit to show."""

import re

# Controls and what XML forbids; and the marks of direction, which could reverse the digits that follow a name.
_UNFIT = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff\u202a-\u202e\u2066-\u2069]")


def plain(text: str) -> str:
    """One line, with a replacement mark for each character that cannot be shown."""
    return _UNFIT.sub("\ufffd", re.sub("[\t\r\n]+", " ", text))


def clipped(text: str, most: int) -> str:
    """Keeps the end too, which is often all that tells two names apart."""
    tail = most // 3
    return text if len(text) <= most else f"{text[: most - tail - 1]}…{text[len(text) - tail :]}"
