"""More definitions that a filter carries when it needs them: a reader of plain XML.

It stands for expat, to which a filter does not hand what it has yet to check.
"""

import re
from typing import Any

from filtergen._code.runtime import _Undecided


def _xml_text(data: Any) -> tuple[Any, str]:
    """The match of the declaration, and what follows that."""
    text = data.decode("utf-8", "surrogateescape") if isinstance(data, bytes) else data
    pattern = r"""(?a)\ufeff?(<\?xml\s+version\s*=\s*(["'])1\.0\2"""
    pattern += r"""(\s+encoding\s*=\s*(["'])((?i:utf-8|us-ascii|iso-8859-1))\4)?"""
    head: Any = re.match(pattern + r"""(\s+standalone\s*=\s*(["'])(yes|no)\7)?\s*\?>)?""", text[:200])
    codec = (head[5] or "utf-8").lower()
    if codec != "utf-8" and not text.isascii():
        if codec != "iso-8859-1" or text is data or text[0] != "<":
            raise _Undecided
        text = data.decode(codec)
    if re.search("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", text):
        raise _Undecided
    return head, text[head.end() :]


def _xml_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _xml_reference(found: Any) -> str:
    if found[1] is None:
        raise _Undecided if found[2] else SyntaxError
    if found[1][0] != "#":
        return {"lt": "<", "gt": ">", "amp": "&", "quot": '"', "apos": "'"}[found[1]]
    code = int(found[1][2:], 16) if found[1][1] == "x" else int(found[1][1:])
    if code in (9, 10, 13) or 0x20 <= code < 0xD800 or 0xE000 <= code < 0xFFFE or 0xFFFF < code < 0x110000:
        return chr(code)
    raise SyntaxError


def _xml_unescaped(text: str) -> str:
    pattern = r"&(?:(lt|gt|amp|quot|apos|#[0-9]{1,8}|#x[0-9a-fA-F]{1,7});|([^\s&;]+;))?"
    return re.sub(pattern, _xml_reference, text) if "&" in text else text


def _xml_name(name: str, spaces: dict[str, list[str]]) -> str:
    prefix, _, local = name.rpartition(":")
    if not spaces.get(prefix):
        raise SyntaxError
    return f"{{{spaces[prefix][-1]}}}{local}" if spaces[prefix][-1] else local


def _xml_pairs(text: str) -> dict[str, str]:
    pairs = re.findall(r"""([^ =]+) *= *(["'])(.*?)\2""", text.replace("\t", " ").replace("\n", " "))
    given = {name: _xml_unescaped(value) for name, _, value in pairs}
    if len(given) < len(pairs):
        raise SyntaxError
    return given


def _xml_attributes(given: dict[str, str], spaces: dict[str, list[str]]) -> tuple[dict[str, str], list[str]]:
    """Also the prefixes that they declare, which are moved from `given` to `spaces`."""
    declared = []
    for name in [each for each in given if each == "xmlns" or each.startswith("xmlns:")]:
        prefix, uri = name[6:], given.pop(name)
        reserved = prefix in ("xml", "xmlns") or uri.endswith(("/XML/1998/namespace", "/2000/xmlns/"))
        if reserved or (prefix and not uri) or len(uri) > 200 or "}" in uri or not uri.isascii():
            raise _Undecided
        spaces.setdefault(prefix, []).append(uri)
        declared.append(prefix)
    found = {_xml_name(name, spaces) if ":" in name else name: value for name, value in given.items()}
    if len(found) < len(given):
        raise SyntaxError
    return found, declared


def _xml_tokens(text: str, namespaces: bool) -> Any:
    """The kind and the match of each, if they nest as those of a document do."""
    letters = "A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\xff\u0410-\u044f\u3041-\u3094\u30a1-\u30fa\u4e00-\u9fa5"
    word = f"[{letters}][{letters}0-9.-]*"
    name, quoted = f"{word}(?::{word})?", """(?:"[^<"]*"|'[^<']*')"""
    tokens = re.compile(
        rf"(?as)(?P<text>[^<]+)|</(?P<end>{name})\s*>"
        rf"|<(?P<tag>{name})(?P<attributes>(?:\s+{name}\s*=\s*{quoted})*)\s*(?P<start>/?)>"
        rf"|<!\[CDATA\[(?P<data>.*?)\]\]>|<!--.*?--(?P<comment>>?)|<\?(?P<target>{word})(?:\?>|\s.*?\?>)"
        rf"""|(?P<type><!DOCTYPE\s+{name}(?:\s+(?:SYSTEM|PUBLIC\s+"[-\w/ .:+]*")\s+{quoted})?\s*>)"""
    )
    stack: list[str] = []
    at, typed, rooted = 0, False, False
    while at < len(text):
        if (token := tokens.match(text, at)) is None:
            tag = text[at + 1 :].partition("<")[0]
            sure = len(text) - at <= 1 << 20 and tag.isascii() and not tag.startswith("!DOCTYPE")
            if sure and not namespaces:  # A colon may then stand anywhere in a name.
                sure = ":" not in re.sub(r"""=\s*("[^"]*"|'[^']*')""", "", tag)
            raise SyntaxError if sure else _Undecided
        kind, start, at = token.lastgroup, at, token.end()
        if kind == "text" or kind == "data":
            if "]]>" in token[kind] or (not stack and token[0].strip(" \t\r\n")):
                raise SyntaxError
            if not stack:
                continue
        elif at - start > 1 << 20 or len(stack) > 100 or (token["target"] or "").lower() == "xml":
            raise _Undecided  # From a stream, expat reads a long token again for each block.
        elif token["comment"] == "" or (kind == "type" and (rooted or typed)):
            raise SyntaxError
        elif kind == "end":
            if not stack or stack.pop() != token["end"]:
                raise SyntaxError
        elif kind == "start":
            if rooted and not stack:
                raise SyntaxError
            rooted = True
            stack += [] if token["start"] else [token["tag"]]
        typed = typed or kind == "type"
        yield kind, token
    if stack or not rooted:
        raise SyntaxError


def _xml_root(text: str) -> Any:
    spaces = {"": [""], "xml": ["http://www.w3.org/XML/1998/namespace"]}
    top: list[Any] = []
    stack: list[Any] = []
    pieces: list[str] = []
    for kind, token in _xml_tokens(text, True):
        if kind == "text" or kind == "data":
            pieces.append(_xml_unescaped(token[0]) if kind == "text" else token[kind])
        elif kind == "start" or kind == "end":
            if stack:
                parent = stack[-1][0]
                (parent[4][-1] if parent[4] else parent)[3 if parent[4] else 2] = "".join(pieces) or None
            pieces.clear()
            if kind == "start":
                attributes, declared = _xml_attributes(_xml_pairs(token["attributes"]), spaces)
                node: Any = [_xml_name(token["tag"], spaces), attributes, None, None, []]
                (stack[-1][0][4] if stack else top).append(node)
                stack.append((node, declared))
            if kind == "end" or token["start"]:
                node, declared = stack.pop()
                node[4] = [tuple(each) for each in node[4]]
                for prefix in declared:
                    spaces[prefix].pop()
    return tuple(top[0])


def _xml_tree(data: Any) -> Any:
    """The root as (tag, attributes, text, tail, children). None if malformed, and False if undecided."""
    try:
        return _xml_root(_xml_lines(_xml_text(data)[1]))
    except SyntaxError:
        return None
    except _Undecided:
        return False


def _xml_pieces(text: str, verbatim: bool, offset: int, block: int) -> Any:
    """Expat gives a line end or a reference alone, and ends a piece with the block that it was fed."""
    pattern = r"\r\n?|\n|.[^\]\r\n]*" if verbatim else r"\r\n?|\n|&[^&;]*;?|[^&\r\n]+"
    for piece in re.findall(pattern, text):
        data = piece.encode()
        start, offset = offset, offset + len(data)
        if piece[0] in "\r\n" or (piece[0] == "&" and not verbatim):
            yield _xml_unescaped(_xml_lines(piece))
            continue
        done = 0
        for end in range(block - start % block, len(data) + 2, block):
            if b"]" in data[max(end - 2, 0) : end]:
                raise _Undecided
            while done < end < len(data) and data[end] >> 6 == 2:
                end -= 1
            if done < end < len(data):
                yield data[done:end].decode()
                done = end
        yield data[done:].decode()


def _xml_expanded(name: str, spaces: dict[str, list[str]], separator: str, triplets: bool) -> str:
    prefix, _, local = name.rpartition(":")
    if not spaces.get(prefix):
        raise SyntaxError
    return separator.join(filter(None, [spaces[prefix][-1], local, prefix if triplets else ""]))


def _xml_calls(data: Any, separator: Any, triplets: bool, block: int) -> Any:
    head, text = _xml_text(data)
    latin = (head[5] or "").lower() == "iso-8859-1"
    if latin and not text.isascii():
        raise _Undecided
    if head[1]:
        yield "xml", head[5] or "", head[8] or "", {}
    spaces = {"": [""], "xml": ["http://www.w3.org/XML/1998/namespace"]}
    stack: list[Any] = []
    offset, at = len(head[0].encode()), 0
    for kind, token in _xml_tokens(text, bool(separator)):
        start, offset = offset + token.start() - at, offset + len(text[at : token.end()].encode())
        at = token.end()
        if kind == "text" or kind == "data":
            yield from [("open", "", "", {})] * (kind == "data")
            for piece in _xml_pieces(token[kind], kind == "data", start + 9 * (kind == "data"), block):
                if latin and len(piece) > 512:
                    raise _Undecided  # Expat converts it in parts.
                yield "text", piece, "", {}
            yield from [("close", "", "", {})] * (kind == "data")
        elif offset - start > block // 2 and start // block < offset // block:
            raise _Undecided  # Expat may wait for several blocks, and so end later pieces elsewhere.
        elif kind == "comment":
            yield kind, _xml_lines(token[0][4:-3]), "", {}
        elif kind == "target":
            yield kind, token[kind], _xml_lines(token[0][2 + len(token[kind]) : -2].lstrip(" \t\r\n")), {}
        elif kind == "type":
            yield kind, "", "", {}
        elif kind == "start":
            name, given, declared = token["tag"], _xml_pairs(_xml_lines(token["attributes"])), []
            if separator:
                declared = _xml_attributes(given, spaces)[1]
                if separator != ":" and any(separator in spaces[each][-1] for each in declared):
                    raise _Undecided
                yield from (("declare", each, spaces[each][-1], {}) for each in declared)
                name = _xml_expanded(name, spaces, separator, triplets)
                count, given = (
                    len(given),
                    {
                        _xml_expanded(key, spaces, separator, triplets) if ":" in key else key: value
                        for key, value in given.items()
                    },
                )
                if len(given) < count:
                    raise _Undecided
            stack.append((name, declared))
            yield kind, name, "", given
        if kind == "end" or token["start"]:
            name, declared = stack.pop()
            yield "end", name, "", {}
            for prefix in reversed(declared):
                spaces[prefix].pop()
                yield "undeclare", prefix, "", {}


def _xml_events(data: Any, separator: Any, triplets: bool, block: int) -> Any:
    """What expat tells its handlers: a kind, two texts and attributes. It is fed `block` bytes at a time.

    None if the document is malformed, and False if undecided.
    """
    try:
        return list(_xml_calls(data, separator, triplets, block))
    except SyntaxError:
        return None
    except _Undecided:
        return False
