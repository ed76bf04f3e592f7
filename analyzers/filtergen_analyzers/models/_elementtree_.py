"""The elements of xml.etree.ElementTree, and its parser for documents that declare no entity."""

from io import StringIO
from typing import Any
from xml.etree.ElementTree import ElementTree, _namespaces, _serialize_xml  # type: ignore[attr-defined]

from filtergen_analyzers.models import support
from filtergen_analyzers.models.layers_ import Layer

__all__ = ["XML", "Element", "ParseError", "SubElement", "_set_factories", "fromstring", "parse", "tostring"]

_BLOCK = 1 << 16
_PARSED = object()
_COMPLAINT = "not well-formed (invalid token): line 100000, column 100000"


def _unmodelled(self: Any, /, *args: Any, **options: Any) -> Any:
    return support.unmodelled("this use of an XML element")


class ParseError(SyntaxError):
    def __str__(self) -> str:
        return support.roughly(_COMPLAINT)

    __repr__ = __str__

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a parser's error")


class Element:
    __slots__ = ("_attrib", "_children", "tag", "tail", "text")
    _settable_ = "tag tail text"

    def __init__(self, tag: Any, /, *given: Any, **extra: Any) -> None:
        self._attrib: Any
        self._children: Any
        if tag is _PARSED:
            self.tag, self._attrib, self.text, self.tail, self._children = given
            return
        attrib = given[0] if given else extra.pop("attrib", {})
        if given[1:] or type(attrib) is not dict:
            _unmodelled(self)
        self.tag, self._attrib, self.text, self.tail, self._children = (
            tag,
            {**attrib, **extra},
            None,
            None,
            [],
        )

    def __init_subclass__(cls) -> None:
        support.unmodelled("a subclass of Element")

    attrib = property(lambda self: self._attrib, _unmodelled)

    def get(self, key: Any, default: Any = None) -> Any:
        return self._attrib.get(key, default) if type(key) is str else _unmodelled(self)

    def set(self, key: Any, value: Any, /) -> None:
        self._attrib[key] = value

    def keys(self) -> Any:
        return list(self._attrib)

    def items(self) -> Any:
        return list(self._attrib.items())

    def append(self, child: Any, /) -> None:
        self._children.append(_element(child))

    def insert(self, at: Any, child: Any, /) -> None:
        self._children.insert(at, _element(child))

    def extend(self, children: Any, /) -> None:
        if type(children) not in (list, tuple) or not all(isinstance(each, Element) for each in children):
            _unmodelled(self)
        self._children.extend(children)

    def remove(self, child: Any, /) -> None:
        _element(child)
        for at, each in enumerate(self._children):
            if each is child:
                del self._children[at]
                return
        raise ValueError("it is no child")

    def __len__(self) -> int:
        return len(self._children)

    def __getitem__(self, at: Any) -> Any:
        return self._children[at]

    def __iter__(self) -> Any:
        return iter(self._children)

    def iter(self, tag: Any = None) -> Any:
        if tag is not None and type(tag) is not str:
            _unmodelled(self)
        return _below([self], None if tag == "*" else tag)

    def itertext(self) -> Any:
        if type(self.tag) is not str:
            _unmodelled(self)
        if self.text:
            yield self.text
        for child in self._children:
            yield from child.itertext()
            if child.tail:
                yield child.tail

    def findall(self, path: Any, namespaces: Any = None) -> Any:
        found = [self]
        for step in support.steps(path, namespaces):
            found = [each for start in found for each in _near(start, step[0]) if _fits(each, step)]
        return found

    def iterfind(self, path: Any, namespaces: Any = None) -> Any:
        found = [self]
        for step in support.steps(path, namespaces):
            found = _selected(found, step)
        return found

    def find(self, path: Any, namespaces: Any = None) -> Any:
        steps = support.steps(path, namespaces)
        if len(steps) > 1:
            found = self.findall(path, namespaces)
            return found[0] if found else None
        for each in _near(self, steps[0][0]):
            if _fits(each, steps[0]):
                return each
        return None

    def findtext(self, path: Any, default: Any = None, namespaces: Any = None) -> Any:
        found = self.find(path, namespaces)
        return default if found is None else "" if found.text is None else found.text

    __setitem__ = __delitem__ = __delattr__ = __repr__ = __copy__ = __deepcopy__ = _unmodelled


def _element(given: Any) -> Any:
    if not isinstance(given, Element):
        raise TypeError("an Element is required")
    return given


def _below(elements: list[Any], tag: Any) -> Any:
    """They and all that they hold, in the order of the document."""
    pending = [iter(elements)]
    while pending:
        each = next(pending[-1], None)
        if each is None:
            pending.pop()
        else:
            pending.append(iter(each._children))
            if tag is None or each.tag == tag:
                yield each


def _near(start: Any, axis: str) -> Any:
    return [start] if axis == "." else start._children if axis == "/" else _below(start._children, None)


def _fits(element: Any, step: Any) -> Any:
    _, tag, in_any_namespace, tests = step
    fits = tag is None or element.tag == tag
    if in_any_namespace:
        fits = fits or (isinstance(element.tag, str) and element.tag.endswith("}" + tag))
    for key, wanted in tests:
        if fits:
            value = element._attrib.get(key)
            fits = value is not None if wanted is None else value == wanted
    return fits


def _selected(elements: Any, step: Any) -> Any:
    for start in elements:
        for each in _near(start, step[0]):
            if _fits(each, step):
                yield each


def SubElement(parent: Any, tag: Any, /, *given: Any, **extra: Any) -> Any:
    _element(parent)._children.append(made := Element(tag, *given, **extra))
    return made


def _built(node: Any) -> Any:
    tag, attrib, text, tail, children = node
    return Element(_PARSED, tag, attrib, text, tail, [_built(each) for each in children])


def fromstring(text: Any, parser: Any = None) -> Any:
    if parser is not None or type(text) not in (str, bytes):
        support.unmodelled("XML from this object, or with a parser of the target's,")
    root = support.primitive("_xml_tree", text)
    if root is None:
        raise ParseError(support.roughly(_COMPLAINT))
    if root is False:
        support.unmodelled("XML with its own entities, a rare encoding or name, or over 100 levels,")
    return _built(root)


def parse(source: Any, parser: Any = None) -> Any:
    """The real one reads by blocks, and stops at the first that is malformed."""
    if support.is_input_path(source):
        return ElementTree(fromstring(open(source, "rb").read(), parser))
    if not hasattr(source, "read"):
        support.use_path(source, "file")
        support.unmodelled("XML in a file other than the input")
    if not (support.can_wrap(source) or isinstance(source, (Layer, StringIO))):
        support.unmodelled("XML from this object")
    text = source.read()
    try:
        return ElementTree(fromstring(text, parser))
    except ParseError as error:
        if len(text) > _BLOCK and support.is_handled(error):
            support.unmodelled("how far a long stream of malformed XML is read")
        raise


def tostring(
    element: Any,
    encoding: Any = None,
    method: Any = None,
    *,
    xml_declaration: Any = None,
    default_namespace: Any = None,
    short_empty_elements: Any = True,
) -> Any:
    support.settled("how XML is written", (encoding, method, xml_declaration, short_empty_elements))
    if method not in (None, "xml") or encoding not in (None, "unicode", "us-ascii", "utf-8", "UTF-8"):
        support.unmodelled("this way to write XML")
    codec, stream = "utf-8" if encoding == "unicode" else encoding or "us-ascii", StringIO()
    if xml_declaration:
        stream.write(f"<?xml version='1.0' encoding='{codec}'?>\n")
    names, spaces = _namespaces(element, default_namespace)
    _serialize_xml(stream.write, element, names, spaces, short_empty_elements)
    text = stream.getvalue()
    return text if encoding == "unicode" else text.encode(codec, "xmlcharrefreplace")


def _set_factories(comment: Any, instruction: Any, /) -> None:
    """Only a builder that keeps comments would call them."""


XML = fromstring
