"""Regular expressions in Java's syntax, with a bound on what each may cost.

RE2 has no lookaround and no back references, which profiles use. So these run on `regex`, which
backtracks but can be given a timeout.
"""

import functools
import re
import time
from typing import TYPE_CHECKING

from polycat.core.errors import Invalid, TooSlow

if TYPE_CHECKING:
    import regex

SECONDS = 0.5  # for all the matches of one entry
_LARGEST = 10_000  # steps, once `regex` has written out each counted repeat

_ESCAPE = r"\\Q.*?(?:\\E|\Z)|\\[pPxN]\{[^{}]*\}|\\k<\w+>|\\c.|\\."
_TOKEN = re.compile(
    rf"{_ESCAPE}|\[\^?\]?|\(\?(?:<?[=!]|>|<\w+>|[a-zA-Z-]*[:)])|\{{[0-9]+(?:,[0-9]*)?\}}|.", re.S
)
_TOKEN_IN_SET = re.compile(rf"{_ESCAPE}|\[\^?\]?|&&|--|.", re.S)
_FLAGS = re.compile(r"\(\?([idmsuxU]*)(?:-([idmsuxU]*))?([:)])")
_COMMENT = re.compile(r"\s|#.*")

# In Java these hold ASCII alone, unless the flag `U` is set.
_ASCII_SETS = {
    "d": "0-9",
    "w": "A-Za-z0-9_",
    "s": r" \t-\r",
    "Lower": "a-z",
    "Upper": "A-Z",
    "Alpha": "A-Za-z",
    "Digit": "0-9",
    "Alnum": "A-Za-z0-9",
    "Punct": r"!-/:-@\[-`{-~",
    "Space": r" \t-\r",
    "Graph": "!-~",
    "Print": " -~",
}
_SPELLINGS = {
    r"\z": r"\Z",
    r"\Z": r"(?=\n?\Z)",
    r"\e": r"\x1b",
    r"\v": r"[\n-\r\x85\u2028\u2029]",
    r"\H": r"[^\h]",
}


class Matcher:
    """Matches within one allowance of time, and recalls its answers.

    So an entry can be tried before the write lock is taken, and costs nothing under it.
    """

    def __init__(self) -> None:
        self._seconds = SECONDS
        self._answers: dict[tuple[str, str], bool] = {}

    def matches(self, pattern: str, value: str) -> bool:
        """Whether the pattern covers the whole value."""
        if (pattern, value) not in self._answers:
            self._answers[pattern, value] = self._try(pattern, value)
        return self._answers[pattern, value]

    def _try(self, pattern: str, value: str) -> bool:
        started = time.thread_time()
        try:
            if self._seconds <= 0:
                raise TimeoutError
            return bool(compiled(pattern).fullmatch(value, concurrent=True, timeout=self._seconds))
        except (TimeoutError, MemoryError):
            raise TooSlow(f"takes its pattern more than {SECONDS} seconds to match") from None
        finally:
            self._seconds -= time.thread_time() - started


@functools.lru_cache(maxsize=128)
def compiled(pattern: str) -> "regex.Pattern[str]":
    import regex  # slow to import, and most catalogs have no profile

    try:
        return regex.compile(_Translation(pattern).text, regex.V1, cache_pattern=False)
    except (regex.error, ValueError, OverflowError) as error:
        raise Invalid(f"does not compile: {getattr(error, 'msg', error)}") from None
    except RecursionError:
        raise Invalid("nests too deeply") from None


class _Translation:
    """A Java pattern in the syntax of `regex`, whose own extensions it keeps out."""

    def __init__(self, pattern: str) -> None:
        self._flags = ""
        self._open_sets = 0
        self._sizes = [[0]]  # of each item so far, in each open group
        self._total = 0
        pieces, at = [], 0
        while token := (_TOKEN_IN_SET if self._open_sets else _TOKEN).match(pattern, at):
            if comment := "x" in self._flags and _COMMENT.match(pattern, at):
                at = comment.end()
                continue
            at = token.end()
            self._total += len(token[0])
            pieces.append(self._in_set(token[0]) if self._open_sets else self._outside(token[0]))
            if self._total > _LARGEST:
                raise ValueError("it is too long, or repeats too often")
        self.text = "".join(pieces)

    def _outside(self, token: str) -> str:
        items = self._sizes[-1]
        if token.startswith("("):
            opening = self._opening(token)
            if not token.endswith(")"):
                self._sizes.append([0])
            return opening
        if token == ")" and len(self._sizes) > 1:
            group = self._sizes.pop()
            self._sizes[-1].append(sum(group) + 1)
        elif token == "{" or (token in "?*+" and len(items) == 1):
            raise ValueError(f"'{token}' repeats nothing here")
        elif token.startswith("{") or token == "+":  # `x+` is written out as `xx*`
            copies = 1 if token == "+" else int(token[1:-1].partition(",")[0])
            self._total += items[-1] * copies
            items[-1] += items[-1] * copies
        elif token not in "?*":
            items.append(len(token))
        return self._in_set(token) if token[0] in "[\\" else token

    def _opening(self, token: str) -> str:
        if token == "(" or token[-1] not in ":)":
            return token
        if not (flags := _FLAGS.fullmatch(token)):
            raise ValueError(f"'{token}' has an unknown flag")
        self._flags = "".join(set(self._flags + flags[1]) - set(flags[2] or ""))
        on, off = (re.sub("[duxU]", "", letters or "") for letters in flags.group(1, 2))
        shared = f"{on}-{off}" if off else on
        return f"(?{shared}{flags[3]}" if shared or flags[3] == ":" else ""

    def _in_set(self, token: str) -> str:
        if token.startswith("\\"):
            return self._escape(token)
        if token.startswith("["):
            self._open_sets += 1
            return token.replace("]", r"\]")
        if token == "]":
            self._open_sets -= 1
        return {"|": r"\|", "~": r"\~", ":": r"\:", "--": r"-\-"}.get(token, token)

    def _escape(self, token: str) -> str:
        letter, argument = token[1:2], token[3:-1]
        members = _ASCII_SETS.get(argument if letter in "pP" else letter.lower())
        if members and "U" not in self._flags:
            return f"[{'^' if letter.isupper() else ''}{members}]"
        match letter:
            case "Q":
                return "".join(f"\\U{ord(c):08x}" for c in token[2:].removesuffix(r"\E"))
            case "x" if argument:
                return f"\\U{int(argument, 16):08x}"
            case "c" if token[2:]:
                return f"\\U{ord(token[2]) ^ 64:08x}"
            case "k":
                return rf"\g<{argument}>"
            case "p" | "P":
                return token.replace("{java", "{")
        return _SPELLINGS.get(token, token)
