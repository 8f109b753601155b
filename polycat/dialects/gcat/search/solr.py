"""A Solr expression as a filter."""

import re
import threading
from typing import Any, NamedTuple

from polycat.core.errors import Invalid
from polycat.core.search.filters import EVERYTHING, Filter, contains, every, negate, some
from polycat.core.text import words
from polycat.dialects.gcat.search import fields
from polycat.dialects.gcat.search.fields import ANY_TEXT, ANY_VALUE, Glob, Literal, Span, Term
from polycat.dialects.gcat.search.lexer import lex, unescaped

Node = Any  # of luqum's tree, which has no types

_SYNTAX = re.compile(r"[^\w\s]|\b(?:AND|OR|NOT)\b")
_WILDCARD = re.compile(r"(?:\\.|[^\\*?])*+[*?]", re.S)
_parsing = threading.Lock()  # luqum's parser keeps its state in one shared object


class Expression(NamedTuple):
    where: Filter
    words: tuple[str, ...] = ()  # what it looks for without naming a field
    fields: frozenset[str] = frozenset()
    has_syntax: bool = False


def parse(argument: str, text: str, nesting: int) -> Expression:
    """Text that names no field and does not parse is searched as plain words."""
    if text in ("", "*", "*:*"):
        return Expression(EVERYTHING)
    if not _SYNTAX.search(text):
        return _plain(text)
    lexed = lex(" ".join(text.splitlines()))
    tree = _tree(lexed.lucene) if lexed.balanced else None
    if tree is None and lexed.fields:
        raise Invalid(
            f"{argument} is not a valid query: a bracket or a quote is not closed,"
            f" or a field or an operator lacks its value: {text}"
        )
    reading = _Reading(nesting)
    try:
        where = None if tree is None else reading.filter(tree)
    except Invalid as error:
        raise Invalid(f"{argument} is not a valid query: {error}.") from None
    if where is None:
        return _plain(text)
    return Expression(where, tuple(dict.fromkeys(reading.words)), lexed.fields, has_syntax=True)


def _plain(text: str) -> Expression:
    found = tuple(dict.fromkeys(word for word in text.split() if words(word)))
    if not found:  # signs or emoji alone, which are not words
        return Expression(contains(("title", "tag"), text), (text,))
    return Expression(every(*(ANY_TEXT(Literal(word)) for word in found)), found)


def _tree(lucene: str) -> Node | None:
    from luqum.exceptions import ParseError  # slow to import, and plain words need no parser
    from luqum.parser import parser

    with _parsing:
        try:
            return parser.parse(lucene)
        except ParseError:
            return None


class _Reading:
    def __init__(self, nesting: int) -> None:
        self.words: list[str] = []
        self._nesting = nesting

    def filter(
        self, node: Node, field: str = "", depth: int = 0, *, wanted: bool = True
    ) -> Filter | None:
        """None for a part that asks nothing, such as the dash between two words."""
        kind = type(node).__name__
        if kind in ("Word", "Phrase", "Range"):
            return self._term(_read_term(node), field, wanted=wanted)
        depth += kind in ("Group", "FieldGroup", "Not")
        if depth > self._nesting:
            raise Invalid(f"it nests deeper than {self._nesting} levels")
        if kind == "SearchField":
            field = unescaped(node.name)
        wanted ^= kind == "Not"
        found = [self.filter(child, field, depth, wanted=wanted) for child in node.children]
        if not (parts := [part for part in found if part is not None]):
            return None
        if kind == "Not":
            return negate(parts[0])
        return some(*parts) if kind == "OrOperation" else every(*parts)

    def _term(self, term: Term, field: str, *, wanted: bool) -> Filter | None:
        if field:
            try:
                return fields.named(field)(term)
            except Invalid as rule:
                raise Invalid(f"{field} {rule}") from None
        if term == ANY_VALUE:
            return EVERYTHING
        if isinstance(term, Span):  # "[1990 TO 2000]" in a title
            term = Literal(f"{term.low or ''} to {term.high or ''}")
        if not words(term.text):
            return None
        if wanted:
            self.words.append(term.text)
        if isinstance(term, Glob) and "?" in term.text:  # perhaps a question, or a URL
            return some(ANY_TEXT(Literal(term.text)), ANY_TEXT(term))
        return ANY_TEXT(term)


def _read_term(node: Node) -> Term:
    kind = type(node).__name__
    if kind == "Range":
        low, high = (None if end.value == "*" else _text(end) for end in (node.low, node.high))
        return Span(low, high, node.include_low, node.include_high)
    if kind == "Phrase" or not _WILDCARD.match(node.value):
        return Literal(_text(node))
    return Glob(_text(node)) if node.value.strip("*") else ANY_VALUE


def _text(node: Node) -> str:
    return unescaped(node.value[1:-1] if node.value.startswith('"') else node.value)
