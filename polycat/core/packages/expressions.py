"""Conditions on a version, such as `/application/version > '2.0' and /application/release = 1`.

They look like XPath, but every comparison follows the order of versions.
"""

import functools
import operator
import re
from collections import deque
from collections.abc import Callable

from polycat.core.packages import versions

Test = Callable[[str, str], bool]  # of a version and a release

_LONGEST = 8000
_DEEPEST = 64
_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|[0-9][0-9.]*|[!<>]=|/[a-z/]+|[a-z]+|\S""")
_LITERAL = re.compile(r"""'([^']*)'|"([^"]*)"|([0-9][0-9.]*)""")
_PATHS = ("/application/version", "/application/release")
_COMPARISONS: dict[str, Callable[[str, str], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class _Malformed(Exception):
    pass


def holds(expression: str, version: str, release: str) -> bool:
    """An expression outside the grammar is false."""
    test = _compiled(expression) if len(expression) <= _LONGEST else None
    return test is not None and test(version, release)


@functools.lru_cache(maxsize=512)
def _compiled(expression: str) -> Test | None:
    parser = _Parser(expression)
    try:
        test = parser.alternatives(0)
    except _Malformed:
        return None
    return None if parser.tokens else test


class _Parser:
    def __init__(self, expression: str) -> None:
        self.tokens: deque[str] = deque(_TOKEN.findall(expression))

    def alternatives(self, depth: int) -> Test:
        if depth > _DEEPEST:
            raise _Malformed
        terms = [[self._atom(depth)]]
        while self.tokens and self.tokens[0] in ("and", "or"):
            if self._next() == "or":
                terms.append([])
            terms[-1].append(self._atom(depth))
        return lambda *subject: any(all(atom(*subject) for atom in term) for term in terms)

    def _atom(self, depth: int) -> Test:
        if self._take("true"):
            if self._take("(") and not self._take(")"):
                raise _Malformed
            return lambda *_: True
        negated = self._take("not")
        if self._take("("):
            inner = self.alternatives(depth + 1)
            if self._take(")"):
                return lambda *subject: inner(*subject) != negated
        elif not negated:
            return self._comparison()
        raise _Malformed

    def _comparison(self) -> Test:
        path, sign, literal = self._next(), self._next(), _LITERAL.fullmatch(self._next())
        if path not in _PATHS or sign not in _COMPARISONS or literal is None:
            raise _Malformed
        part, compare = _PATHS.index(path), _COMPARISONS[sign]
        bound = versions.key("".join(literal.groups("")).strip())
        return lambda *subject: compare(versions.key(subject[part]), bound)

    def _next(self) -> str:
        return self.tokens.popleft() if self.tokens else ""

    def _take(self, token: str) -> bool:
        return bool(self.tokens) and self.tokens[0] == token and bool(self._next())
