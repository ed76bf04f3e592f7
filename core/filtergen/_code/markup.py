"""More definitions that a filter carries when it needs them: a reader of plain XML.

It stands for expat, to which a filter does not hand what it has yet to check.
"""

import re
from typing import Any

from filtergen._code.runtime import _Undecided


def _xml_text(data: Any) -> str:
    """What follows the declaration, with its line ends as XML reads them."""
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
    return str(text[head.end() :].replace("\r\n", "\n").replace("\r", "\n"))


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


def _xml_attributes(text: str, spaces: dict[str, list[str]]) -> tuple[dict[str, str], list[str]]:
    """Also the prefixes that they declare, which are added to `spaces`."""
    pairs = re.findall(r"""([^ =]+) *= *(["'])(.*?)\2""", text.replace("\t", " ").replace("\n", " "))
    given, declared = {name: _xml_unescaped(value) for name, _, value in pairs}, []
    for name in [each for each in given if each == "xmlns" or each.startswith("xmlns:")]:
        prefix, uri = name[6:], given.pop(name)
        reserved = prefix in ("xml", "xmlns") or uri.endswith(("/XML/1998/namespace", "/2000/xmlns/"))
        if reserved or (prefix and not uri) or len(uri) > 200 or "}" in uri or not uri.isascii():
            raise _Undecided
        spaces.setdefault(prefix, []).append(uri)
        declared.append(prefix)
    found = {_xml_name(name, spaces) if ":" in name else name: value for name, value in given.items()}
    if len(found) + len(declared) < len(pairs):
        raise SyntaxError
    return found, declared


def _xml_root(text: str) -> Any:
    letters = "A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\xff\u0410-\u044f\u3041-\u3094\u30a1-\u30fa\u4e00-\u9fa5"
    word = f"[{letters}][{letters}0-9.-]*"
    name, quoted = f"{word}(?::{word})?", """(?:"[^<"]*"|'[^<']*')"""
    tokens = re.compile(
        rf"(?as)(?P<text>[^<]+)|</(?P<end>{name})\s*>"
        rf"|<(?P<tag>{name})(?P<attributes>(?:\s+{name}\s*=\s*{quoted})*)\s*(?P<start>/?)>"
        rf"|<!\[CDATA\[(?P<data>.*?)\]\]>|<!--.*?--(?P<comment>>?)|<\?(?P<target>{word})(?:\?>|\s.*?\?>)"
        rf"""|(?P<type><!DOCTYPE\s+{name}(?:\s+(?:SYSTEM|PUBLIC\s+"[-\w/ .:+]*")\s+{quoted})?\s*>)"""
    )
    spaces = {"": [""], "xml": ["http://www.w3.org/XML/1998/namespace"]}
    top: list[Any] = []
    stack: list[Any] = []
    pieces: list[str] = []
    at, typed = 0, False
    while at < len(text):
        if (token := tokens.match(text, at)) is None:
            tag = text[at + 1 :].partition("<")[0]
            sure = len(text) - at <= 1 << 20 and tag.isascii() and not tag.startswith("!DOCTYPE")
            raise SyntaxError if sure else _Undecided
        kind, start, at = token.lastgroup, at, token.end()
        if kind == "text" or kind == "data":
            if "]]>" in token[kind] or (not stack and token[0].strip(" \t\n")):
                raise SyntaxError
            pieces.append(_xml_unescaped(token[0]) if kind == "text" else token[kind])
        elif at - start > 1 << 20 or len(stack) > 100 or (token["target"] or "").lower() == "xml":
            raise _Undecided  # From a stream, expat reads a long token again for each block.
        elif token["comment"] == "" or (kind == "type" and (top or typed)):
            raise SyntaxError
        elif kind == "start" or kind == "end":
            if stack:
                parent = stack[-1][0]
                (parent[4][-1] if parent[4] else parent)[3 if parent[4] else 2] = "".join(pieces) or None
            elif top or kind == "end":
                raise SyntaxError
            pieces.clear()
            if kind == "start":
                attributes, declared = _xml_attributes(token["attributes"], spaces)
                node: Any = [_xml_name(token["tag"], spaces), attributes, None, None, []]
                (stack[-1][0][4] if stack else top).append(node)
                stack.append((node, token["tag"], declared))
            if kind == "end" or token["start"]:
                node, tag, declared = stack.pop()
                if tag != (token["end"] or tag):
                    raise SyntaxError
                node[4] = [tuple(each) for each in node[4]]
                for prefix in declared:
                    spaces[prefix].pop()
        typed = typed or kind == "type"
    if stack or not top:
        raise SyntaxError
    return tuple(top[0])


def _xml_tree(data: Any) -> Any:
    """The root as (tag, attributes, text, tail, children). None if malformed, and False if undecided."""
    try:
        return _xml_root(_xml_text(data))
    except SyntaxError:
        return None
    except _Undecided:
        return False
