"""Users' patterns, on RE2: its time grows with the text alone, whatever the pattern."""

import functools
import itertools
import re
from typing import Protocol, cast

import re2

from polycat.core.errors import Invalid

_SOUNDS = ("bfpv", "cgjkqsxz", "dt", "l", "mn", "r")
_VOWELS = "aeiouy"


class Pattern(Protocol):
    def search(self, text: str) -> object | None: ...
    def fullmatch(self, text: str) -> object | None: ...


@functools.lru_cache(maxsize=32)
def compiled(pattern: str, *, ignore_case: bool = False) -> Pattern:
    options = re2.Options()
    options.case_sensitive = not ignore_case
    options.log_errors = False
    options.never_capture = True
    try:
        return cast(Pattern, re2.compile(pattern, options))
    except re2.error as error:
        cause = error.args[0]
        reason = cause.decode(errors="replace") if isinstance(cause, bytes) else cause
        raise Invalid(f"The regular expression is not valid: {reason}") from None


def escape(text: str) -> str:
    return str(re2.escape(text))


def literal_pieces(glob: str, wildcards: str) -> list[str]:
    return re.split(f"[{re.escape(wildcards)}]", glob)


def from_glob(glob: str, wildcards: str) -> str:
    meaning = {"*": ".*", "?": "."}
    body = "".join(meaning[c] if c in wildcards else escape(c) for c in glob)
    return f"(?s)^{body}$"


def from_soundex(word: str) -> str | None:
    """A pattern for the words with this one's American Soundex code; None if it has no letter."""
    letters = re.sub("[^a-z]", "", word.lower())
    if not letters:
        return None
    code = [_sound(letters[0])]
    last = code[0]
    for letter in letters[1:]:
        sound = _sound(letter)
        if sound and sound != last:
            code.append(sound)
        if letter not in "hw":
            last = sound
    pattern = f"(?:^|[^a-z]){letters[0]}[{code[0]}hw]*"
    for previous, sound in itertools.pairwise(code[:4]):
        # Two letters of one sound count twice only with a vowel between them.
        vowels = f"(?:[{_VOWELS}][{_VOWELS}hw]*)" + ("" if sound == previous else "?")
        pattern += f"{vowels}[{sound}][{sound}hw]*"
    return pattern if len(code) >= 4 else f"{pattern}[{_VOWELS}hw]*(?:$|[^a-z])"


def _sound(letter: str) -> str:
    return next((group for group in _SOUNDS if letter in group), "")
