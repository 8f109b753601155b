"""Cleaning, folding and splitting text, the same way for every database."""

import functools
import re
import unicodedata

import Stemmer

# What XML 1.0 or PostgreSQL cannot hold.
UNSTORABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

# Chinese and Japanese put no spaces between words, so each character is a word of its own.
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(f"[{_UNSPACED}]|[^\\W_{_UNSPACED}]+")
_ASCII_BREAKS = bytes(c if chr(c).isalnum() else 32 for c in range(256))
_MAIL_HOST = re.compile(r"(?<=\w)@[\w-]+(?:\.[\w-]+)+")
_ACCENT = re.compile("[\u0300-\u036f]")
_UNDECOMPOSED = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "æ": "ae", "œ": "oe", "þ": "th", "\u0131": "i"}
)
SOUNDS = {"1": "bfpv", "2": "cgjkqsxz", "3": "dt", "4": "l", "5": "mn", "6": "r"}
SOUND_OF = {letter: digit for digit, letters in SOUNDS.items() for letter in letters}
LONGEST_WORD = 64
_stemmer = Stemmer.Stemmer("english", 0)

# Words in a stored index depend on these, so a change of either rebuilds it.
ANALYZER_VERSION = f"unicode {unicodedata.unidata_version}, stemmer {Stemmer.version()}"


def clean(text: str) -> str:
    """Put a space for each character that cannot be stored."""
    return text if text.isprintable() else UNSTORABLE.sub(" ", text)


def without_addresses(text: str) -> str:
    """E-mail addresses lose their host: `ann@…`."""
    return _MAIL_HOST.sub("@…", text)


def lower(text: str) -> str:
    """Lower case that does not depend on a letter's place in its word."""
    return text.lower().replace("\u03c2", "\u03c3")


def fold(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    bare = _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    return unicodedata.normalize("NFC", bare).casefold().translate(_UNDECOMPOSED)


def slug(text: str, separator: str = "-", keep: str = "") -> str:
    """The folded text, with one separator for each run outside `a-z`, `0-9` and `keep`."""
    return re.sub(f"[^a-z0-9{keep}]+", separator, fold(text)).strip(separator)


def soundex(word: str) -> str:
    """The American Soundex code of its letters `a-z`, without the zeros that pad it: `r163`."""
    code = last = ""
    for letter in word.lower():
        if "a" <= letter <= "z" and not (code and letter in "hw"):
            digit = SOUND_OF.get(letter, "")
            code += letter if not code else digit if digit != last else ""
            last = digit
            if len(code) == 4:
                break
    return code


def words(text: str) -> list[str]:
    if text.isascii():  # several times faster than the pattern, and most text
        return text.encode().lower().translate(_ASCII_BREAKS).decode().split()
    return _WORD.findall(fold(text))


@functools.lru_cache(maxsize=50_000)
def stem(word: str) -> str:
    return str(_stemmer.stemWord(word[:LONGEST_WORD]))


def stems(text: str) -> list[str]:
    return list(map(stem, words(text)))
