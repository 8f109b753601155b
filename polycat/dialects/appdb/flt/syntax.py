"""Splitting an expression into terms: `cms +=vo.name:biomed | -person:"john doe"`."""

import re
from typing import NamedTuple

from polycat.core.errors import Invalid

_WORD = re.compile(r'(?:[^\s"]|"[^"]*")+')
_SPECIFIER = re.compile(r"([\w.]+):")
_ORDER = ("<", ">")


class Term(NamedTuple):
    sign: str  # `+`, `-` or none
    comparison: str
    private: bool  # `&`: look no further than the direct relations
    specifier: str  # in lower case
    written: str  # the value with its quotes

    @property
    def value(self) -> str:
        return self.written.replace('"', "")


def parse(expression: str) -> list[list[Term]]:
    """The terms of each part between bars."""
    if expression.count('"') % 2:
        raise Invalid("flt has a quote that is not closed.")
    words = _WORD.findall(expression)
    private = words[:1] == ["&"]
    parts: list[list[Term]] = [[]]
    for word in words:
        if word == "|":
            parts.append([])
        elif (term := _term(word, private)).specifier or term.value:
            parts[-1].append(term)
    return [part for part in parts if part]


def _term(word: str, private: bool) -> Term:
    """Operators come in any order. The first that repeats a kind starts the rest."""
    sign = comparison = context = ""
    length = 0
    for character in word:
        if character in "+-" and not sign:
            sign = character
        elif character == "&" and not context:
            context = character
        elif character in "=*~$<>" and not comparison:
            comparison = character
        elif character == "=" and comparison in _ORDER:
            comparison += character
        elif character in _ORDER and comparison == "=":
            comparison = character + comparison
        else:
            break
        length += 1
    specifier = _SPECIFIER.match(word, length)
    name, start = (specifier[1].lower(), specifier.end()) if specifier else ("", length)
    return Term(sign, comparison, private or bool(context), name, word[start:])
