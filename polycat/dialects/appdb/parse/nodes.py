"""Elements from outside, read by namespace whatever prefixes they use."""

from datetime import datetime

from polycat.core.errors import Invalid
from polycat.dialects.appdb.credentials import argument
from polycat.dialects.appdb.namespaces import qualified
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.times import parse_time
from polycat.dialects.wire.formats.xmldata import Element, text_of

_NIL = qualified("xsi:nil")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


class Node:
    """A malformed value counts as absent: AppDB ignores those rather than refusing them."""

    __slots__ = ("_children", "element")

    def __init__(self, element: Element) -> None:
        self.element = element
        self._children: dict[object, list[Element]] = {}
        for child in element if len(element) else ():  # an empty iterator is slow to make
            self._children.setdefault(child.tag, []).append(child)

    def __contains__(self, name: str) -> bool:
        return qualified(name) in self._children

    # Children

    def each(self, name: str) -> list["Node"]:
        """Without those that are nil, which stand for an empty collection."""
        return [Node(e) for e in self._children.get(qualified(name), ()) if not is_nil(e)]

    def first(self, name: str) -> "Node | None":
        return next(iter(self.each(name)), None)

    def is_nil(self, name: str) -> bool:
        return name in self and all(map(is_nil, self._children[qualified(name)]))

    def text_of(self, name: str) -> str | None:
        """None if there is no such child, and empty if it is nil."""
        if (found := self._children.get(qualified(name))) is None:
            return None
        element = found[0]
        return "" if is_nil(element) else text_of(element) if len(element) else element.text or ""

    def time_of(self, name: str) -> datetime | None:
        return parse_time(self.text_of(name) or "")

    # Its own values

    @property
    def text(self) -> str:
        """The text that is not inside a child."""
        if not self._children:
            return self.element.text or ""
        return "".join(filter(None, (self.element.text, *(c.tail for c in self.element))))

    @property
    def id(self) -> int | None:
        return self.number("id") or None

    def get(self, attribute: str) -> str:
        return self.element.get(attribute, "")

    def number(self, attribute: str) -> int | None:
        return whole_number(self.get(attribute).strip())

    def flag(self, attribute: str, default: bool = False) -> bool:
        return _BOOLEANS.get(self.get(attribute).strip().lower(), default)

    def target(self) -> str:
        """The id by which a write names what it changes."""
        if not (key := self.get("id").strip()):
            raise Invalid("The element needs the id of what it changes.")
        return key


def sent(call: Call, name: str) -> Node:
    """The element that a write is about: in the body of a PUT, or in `data` of a POST."""
    if call.method == "POST" and not argument(call, "data"):
        raise Invalid("A POST needs its XML in the argument or form field 'data'.")
    root = call.xml(argument(call, "data") if call.method == "POST" else None)
    node = Node(root) if root.tag == qualified(name) else Node(root).first(name)
    if node is None:
        raise Invalid(f"The XML holds no {name} element, {qualified(name)} in full.")
    return node


def is_nil(element: Element) -> bool:
    return element.get(_NIL) in ("true", "1")


def whole_number(text: str) -> int | None:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 16 else None
