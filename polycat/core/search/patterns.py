"""Users' patterns, on RE2: its time grows with the text alone, whatever the pattern."""

import functools
import itertools
import re
from typing import Protocol, cast

import re2

from polycat.core.errors import Invalid
from polycat.core.text import SOUND_OF, SOUNDS, soundex

_VOWELS = "aeiouy"


class Pattern(Protocol):
    def search(self, text: str | bytes) -> object | None: ...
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


def in_any_line(pattern: str) -> Pattern | None:
    """It matches lines of text joined, at least if the pattern, in any case, matches one."""
    is_tied = re.search(r"\\[AzQ]|\(\?\w*-", pattern)  # to the whole text's ends, or perhaps so
    return None if is_tied else compiled(f"(?m){pattern}", ignore_case=True)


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
    if not (sound := soundex(word)):
        return None
    code = [SOUNDS.get(SOUND_OF.get(sound[0], ""), ""), *(SOUNDS[digit] for digit in sound[1:])]
    pattern = f"(?:^|[^a-z]){sound[0]}[{code[0]}hw]*"
    for previous, letters in itertools.pairwise(code):
        # Two letters of one sound count twice only with a vowel between them.
        vowels = f"(?:[{_VOWELS}][{_VOWELS}hw]*)" + ("" if letters == previous else "?")
        pattern += f"{vowels}[{letters}][{letters}hw]*"
    return pattern if len(code) >= 4 else f"{pattern}[{_VOWELS}hw]*(?:$|[^a-z])"
