"""Debian's order of versions, as text that sorts the same way."""

import functools
import re

_RUNS = re.compile("([^0-9]*)([0-9]*)")
_OTHER = re.compile("[^A-Za-z]")
# A tilde sorts before the end of a run, the end before letters, and letters before all else.
_TILDE, _END, _AFTER_LETTERS = "!", "#", "~"


@functools.lru_cache(maxsize=4096)
def key(version: str) -> str:
    """Equal for versions that dpkg calls equal, such as `1.0` and `1.00`."""
    runs = _RUNS.findall(version)[:-1] or [("", "")]
    return "".join(_OTHER.sub(_rank, text) + _END + _number(digits) for text, digits in runs) + _END


def release_key(version: str, release: str) -> str:
    """By version, then by release. No key is the start of another, so they can be joined."""
    return key(version) + key(release)


def _rank(character: re.Match[str]) -> str:
    return _TILDE if character[0] == "~" else _AFTER_LETTERS + character[0]


def _number(digits: str) -> str:
    """Its length goes first, so that 10 follows 9."""
    significant = digits.lstrip("0")
    return chr(ord("0") + len(significant)) + significant
