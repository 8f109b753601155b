"""From what people type to the strict Lucene syntax that luqum parses.

luqum reads `&&` as a word, `/` as the start of a pattern and the dash in "Zimbabwe - Schools" as a
negation, and stops at a leading apostrophe. Here such characters are escaped, and become text.
"""

import re
from typing import NamedTuple

from polycat.dialects.gcat.search import fields

_PHRASE = r'"(?:[^\\"]|\\.)*+"'
_END = rf'({_PHRASE}|(?:\\.|[^\s\\"\[\]{{}}])++)'
_MODIFIERS = r"(?:~[0-9.]*+|\^[0-9.]++)"  # boosts, fuzziness and proximity change nothing
_VALUE = re.compile(
    rf"(?P<phrase>{_PHRASE}){_MODIFIERS}*"
    rf"|(?P<range>[\[{{]\s*{_END}\s+TO\s+{_END}\s*[\]}}]){_MODIFIERS}*"
    rf"|(?P<bracket>\(|\)){_MODIFIERS}*"
    r'|(?P<word>(?:\\.?|(?!&&|\|\|)[^\s()"\\])++)'
    r"|(?P<stray>\S)",
    re.S,
)
_OPERATOR = re.compile(r'&&|\|\||(?:AND|OR|NOT)(?![^\s("])|[-+!](?=[^\s+!)-])')
_OPERATORS = {"&&": "AND", "||": "OR", "-": "NOT", "!": "NOT", "+": ""}
_FIELD = re.compile(r"((?:\\.|[\w.*-])++):")
_FIELD_FOLLOWS = re.compile(r"[^\s:/]|/(?!/)")  # not in "Ice: a study", `std::map` or a URL
_MODIFIED = re.compile(rf"(?<!\\){_MODIFIERS}{{1,2}}\Z")
_SPECIAL = re.compile(r"(\\.)|([^\w*?])", re.S)
_SPACE = re.compile(r"\s*")


class Lexed(NamedTuple):
    lucene: str
    fields: frozenset[str]
    balanced: bool  # in its quotes and square or curly brackets; the parser sees to round ones


def lex(text: str) -> Lexed:
    pieces: list[str] = []
    named: set[str] = set()
    balanced, after_field, at = True, False, 0
    while (at := _past_space(text, at)) < len(text):
        operator = None if after_field else _OPERATOR.match(text, at)
        field = None if after_field else _FIELD.match(text, at)
        after_field = False
        if token := operator:
            pieces.append(_OPERATORS.get(token[0], token[0]))
        elif (token := field) and _is_field(token):
            named.add(unescaped(token[1]))
            pieces.append(f"{_word(token[1])}:")
            after_field = True
        elif token := _VALUE.match(text, at):
            pieces.append(_value(token))
            balanced &= not token["stray"] and _is_balanced(token["word"] or "")
        at = token.end() if token else len(text)
    return Lexed(" ".join(pieces), frozenset(named), balanced)


def unescaped(text: str) -> str:
    return re.sub(r"(?s)\\(.)", r"\1", text)


def _past_space(text: str, at: int) -> int:
    return space.end() if (space := _SPACE.match(text, at)) else at


def _is_field(token: re.Match[str]) -> bool:
    if fields.is_known(token[1]):
        return True
    return token[1][0].isalpha() and bool(_FIELD_FOLLOWS.match(token.string, token.end()))


def _value(token: re.Match[str]) -> str:
    if span := token["range"]:
        low, high = (end if end[0] == '"' else _word(end) for end in token.group(3, 4))
        return f"{span[0]}{low} TO {high}{span[-1]}"
    if word := token["word"] or token["stray"]:
        return _word(_MODIFIED.sub("", word) or word)
    return token["phrase"] or token["bracket"]


def _word(text: str) -> str:
    """One term, in which only wildcards keep a meaning."""
    escaped = _SPECIAL.sub(lambda found: found[1] or f"\\{found[2]}", text)
    return f"\\{escaped}" if escaped in ("AND", "OR", "NOT", "TO") else escaped


def _is_balanced(word: str) -> bool:
    bare = re.sub(r"(?s)\\.", "", word)
    return bare.count("[") == bare.count("]") and bare.count("{") == bare.count("}")
