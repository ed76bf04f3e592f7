"""Expat's parser, for a whole document that declares no entity."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.layers_ import Layer
from filtergen_analyzers.models.partial_ import Partial

__all__ = ["ExpatError", "ParserCreate", "error"]
__all__ += [f"XML_PARAM_ENTITY_PARSING_{each}" for each in ("NEVER", "UNLESS_STANDALONE", "ALWAYS")]

XML_PARAM_ENTITY_PARSING_NEVER, XML_PARAM_ENTITY_PARSING_UNLESS_STANDALONE = 0, 1
XML_PARAM_ENTITY_PARSING_ALWAYS = 2
_FROM_TEXT, _FROM_FILE, _BUFFER = 1 << 20, 2048, 8192
_ABSENT = object()
_NEW, _RUNNING, _READ, _ENDED = "new", "running", "read", "ended"
_HANDLERS = """
    StartElement EndElement StartNamespaceDecl EndNamespaceDecl StartCdataSection EndCdataSection Comment
    ProcessingInstruction XmlDecl StartDoctypeDecl EndDoctypeDecl NotStandalone ExternalEntityRef
    ElementDecl AttlistDecl EntityDecl UnparsedEntityDecl NotationDecl SkippedEntity
"""
"""Those from `ExternalEntityRef` on are called only for what the filter's reader leaves undecided."""


class ExpatError(Partial, Exception):
    """No handler is followed that takes one."""


error = ExpatError


class _Names(Partial):
    """The real table holds each name that was met, under itself."""

    _like_ = "builtins.dict"

    def setdefault(self, key: Any, default: Any, /) -> Any:
        if (key is None and default is None) or (type(key) is type(default) is str and key == default):
            return default
        return support.unmodelled("this use of a parser's table of names")


class XMLParserType(Partial):
    _settable_ = " ".join(f"{each}Handler" for each in _HANDLERS.split())
    StartElementHandler: Any = None
    EndElementHandler: Any = None
    StartNamespaceDeclHandler: Any = None
    EndNamespaceDeclHandler: Any = None
    StartCdataSectionHandler: Any = None
    EndCdataSectionHandler: Any = None
    CommentHandler: Any = None
    ProcessingInstructionHandler: Any = None
    XmlDeclHandler: Any = None
    StartDoctypeDeclHandler = EndDoctypeDeclHandler = NotStandaloneHandler = ExternalEntityRefHandler = None

    def __init__(self, separator: Any, interns: bool) -> None:
        self._interns = interns
        self._separator, self._state, self._entities = separator, _NEW, False
        self._on_text: Any = None
        self._buffered = self._ordered = self._triplets = False
        self._pieces: list[str] = []
        self._used = 0

    def _idle(self, value: Any) -> Any:
        if self._state == _RUNNING:
            support.unmodelled("changing this while a parser runs")
        return value

    def _set_text_handler(self, value: Any) -> None:
        self._on_text = self._idle(value)

    def _set_buffered(self, value: Any) -> None:
        self._buffered = bool(self._idle(value))

    def _set_ordered(self, value: Any) -> None:
        self._ordered = bool(self._idle(value))

    def _set_triplets(self, value: Any) -> None:
        self._triplets = bool(self._idle(value))

    def _set_specified(self, value: Any) -> None:
        """No attribute has a default without a declaration."""
        bool(value)

    def _unread(self) -> Any:
        return support.unmodelled("reading this setting of a parser")

    CharacterDataHandler = property(lambda self: self._on_text, _set_text_handler)
    buffer_text = property(lambda self: self._buffered, _set_buffered)
    ordered_attributes = property(lambda self: self._ordered, _set_ordered)
    namespace_prefixes = property(lambda self: self._triplets, _set_triplets)
    specified_attributes = property(_unread, _set_specified)
    intern = property(lambda self: _Names() if self._interns else self._unread())

    def SetParamEntityParsing(self, flag: Any, /) -> int:
        if type(flag) is not int or not 0 <= flag <= 2 or self._state != _NEW:
            support.unmodelled("this way to set how entities are read")
        self._entities = flag != 0
        return 1

    def SetBase(self, base: Any, /) -> None:
        if type(base) is not str or not base.isprintable():
            support.unmodelled("this base of a parser")

    def Parse(self, data: Any, isfinal: Any = False, /) -> int:
        if type(data) not in (str, bytes) or type(isfinal) not in (bool, int) or isfinal not in (0, 1):
            support.unmodelled("XML from this object")
        if self._state == _NEW and (data or isfinal):
            self._read(data, _FROM_TEXT, bool(isfinal))
        elif data or self._state not in (_NEW, _READ):
            support.unmodelled("XML that is fed in several pieces")
        if isfinal:
            self._state = _ENDED
        return 1

    def ParseFile(self, file: Any, /) -> int:
        if self._state != _NEW or not (support.can_wrap(file) or isinstance(file, Layer)):
            support.unmodelled("XML from this object")
        data = file.read()
        if type(data) is not bytes:
            support.unmodelled("XML from this object")
        try:
            self._read(data, _FROM_FILE, True)
        except Exception as failure:
            if len(data) > _FROM_FILE and support.is_handled(failure):
                support.unmodelled("how far a stream of XML is read when a handler raises")
            raise
        self._state = _ENDED
        return 1

    def _read(self, data: Any, block: int, whole: bool) -> None:
        """The handlers see a part of a malformed document, and which is not known."""
        events = support.primitive("_xml_events", data, self._separator, self._triplets, block)
        if events is None:
            failure = ExpatError()
            if not whole or support.is_handled(failure):
                support.unmodelled("calling handlers on the first part of XML")
            raise failure
        if events is False:
            support.unmodelled("XML with its own entities, a rare encoding or name, or over 100 levels,")
        self._state = _RUNNING
        for kind, first, second, attributes in events:
            if kind == "text":
                self._text(first)
            else:
                self._markup(kind, first, second, attributes)
        self._flush()
        self._state = _READ

    def _text(self, piece: str) -> None:
        if self._on_text is None:
            return
        size = len(piece.encode("utf-8", "replace")) if self._buffered else _BUFFER + 1
        if self._used + size > _BUFFER:
            self._flush()
        if size > _BUFFER:
            self._on_text(piece)
        else:
            self._pieces.append(piece)
            self._used += size

    def _flush(self) -> None:
        if self._pieces and self._on_text is not None:
            text, self._pieces, self._used = "".join(self._pieces), [], 0
            self._on_text(text)

    def _tell(self, name: str, *args: Any) -> None:
        """Text waits in the buffer past markup that has no handler."""
        if getattr(self, name) is not None:
            self._flush()
            if (handler := getattr(self, name)) is None:
                support.unmodelled("a handler that is removed just before its turn")
            else:
                handler(*args)

    def _markup(self, kind: str, first: str, second: str, attributes: Any) -> None:
        if kind == "start":
            given = [each for pair in attributes.items() for each in pair] if self._ordered else attributes
            self._tell("StartElementHandler", first, given)
        elif kind == "end":
            self._tell("EndElementHandler", first)
        elif kind == "declare":
            self._tell("StartNamespaceDeclHandler", first or None, second or None)
        elif kind == "undeclare":
            self._tell("EndNamespaceDeclHandler", first or None)
        elif kind == "open":
            self._tell("StartCdataSectionHandler")
        elif kind == "close":
            self._tell("EndCdataSectionHandler")
        elif kind == "comment":
            self._tell("CommentHandler", first)
        elif kind == "target":
            self._tell("ProcessingInstructionHandler", first, second)
        elif kind == "xml":
            self._tell("XmlDeclHandler", "1.0", first or None, int(second == "yes") if second else -1)
        elif not (
            self.StartDoctypeDeclHandler is None
            and self.EndDoctypeDeclHandler is None
            and self.NotStandaloneHandler is None
            and not self._entities
        ):
            support.unmodelled("a handler for the type of a document")


def ParserCreate(encoding: Any = None, namespace_separator: Any = None, intern: Any = _ABSENT) -> Any:
    if encoding not in (None, "utf-8", "UTF-8") or namespace_separator not in (None, " ", ":", "}", "|", "!"):
        support.unmodelled("a parser with these options")
    if intern is not None and intern is not _ABSENT:
        support.unmodelled("a parser with its own table of names")
    return XMLParserType(namespace_separator, intern is _ABSENT)
