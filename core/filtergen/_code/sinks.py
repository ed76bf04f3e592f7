"""More definitions that a filter carries when it needs them: the tests on paths, commands and queries."""

import os
import re
from typing import Any


def _is_under(path: str, folder: str, itself: bool = False) -> bool:
    """Whether the path names something inside the folder. It looks at no file, so it follows no link."""
    if os.path.isabs(path) != os.path.isabs(folder):
        path, folder = os.path.abspath(path), os.path.abspath(folder)
    path, folder = os.path.normpath(path), os.path.normpath(folder)
    if path == folder:
        return itself
    start = "" if folder == "." else folder.rstrip("/") + "/"
    return path.startswith(start) and path[len(start) :].partition("/")[0] != ".."


def _is_path(path: str, of_file: bool = False) -> bool:
    """Whether the system takes it as a name. That of a file does not end as only a folder's can."""
    if not 0 < len(path) < 4096 or not _is_text(path):
        return False
    parts = path.encode().split(b"/")
    fits = sum(map(len, parts)) + len(parts) <= 4096 and max(map(len, parts)) <= 255
    return fits and not (of_file and parts[-1] in (b"", b".", b".."))


def _is_text(text: Any) -> bool:
    """Whether it can be handed to C: a str with no NUL and no surrogate."""
    return type(text) is str and re.search(r"[\0\ud800-\udfff]", text) is None


def _can_run(words: Any) -> bool:
    """Whether the system takes these as the arguments of a program."""
    return bool(words) and all(map(_is_text, words)) and sum(len(w.encode()) + 9 for w in words) <= 131072


def _is_shell_text(text: str) -> bool:
    """Whether a shell leaves it as it is, outside quotes."""
    return re.search(r"""[\0-\x20;&|$`<>()"'\\*?\[{}]|(?:^|[=:])~""", text) is None


def _is_shell_quoted(text: str) -> bool:
    """Whether it is what shlex.quote gives."""
    inside = text[1:-1].replace("'\"'\"'", "")
    quoted = len(text) > 1 and text[0] == text[-1] == "'" and "'" not in inside
    return quoted or _is_shell_text(text)


def _is_descent(text: str) -> bool:
    """Whether, quoted or not, it cannot lead out of a folder, whatever stands beside it in a path."""
    text = text.strip("'")
    return text[:1] not in ("", "/", ".") and ".." not in text and not text.endswith(".")


def _lacks(text: str, characters: str) -> bool:
    return not any(each in text for each in characters)


def _stays_quoted(text: str, quote: str) -> bool:
    """Whether each such quote in it is doubled, as SQL escapes it."""
    return quote not in text.replace(quote * 2, "")


def _is_sql_string(text: str) -> bool:
    quoted = len(text) > 1 and text[0] == text[-1] == "'"
    return quoted and _stays_quoted(text[1:-1], "'") and _lacks(text, "\\%")


def _is_digits(text: str) -> bool:
    return text.isascii() and text.isdigit()


def _is_sql_number(text: str) -> bool:
    return re.fullmatch(r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?", text) is not None


def _is_sql_item(text: str) -> bool:
    return _is_sql_number(text) or _is_sql_string(text)


def _is_sql_name(text: str) -> bool:
    """Whether it is a name, with its table's in front or without, and no word of SQL's own."""
    reserved = (
        "add all alter and as asc autoincrement between by case cast check collate commit constraint create "
        "cross default deferrable delete desc distinct drop else escape except exists foreign from full glob "
        "group having ilike in index inner insert intersect into is isnull join left like limit match "
        "natural not nothing notnull null on or order outer primary raise references regexp returning right "
        "select set table then to transaction union unique update using values when where with"
    )
    parts = text.split(".", 2)
    return all(
        re.fullmatch(r"[^\W\d]\w*", each) and f" {each.lower()} " not in f" {reserved} " for each in parts
    )


def _is_sql_ordering(text: str) -> bool:
    """Whether it is names or numbers with commas between, each with a direction or without."""
    terms = [re.sub(r"(?i) (asc|desc)\Z", "", each.strip(" "), flags=re.ASCII) for each in text.split(",")]
    return all(_is_digits(each) or _is_sql_name(each) for each in terms)


def _is_bindable(value: Any) -> bool:
    """Whether SQLite takes it as a parameter."""
    if type(value) is str:
        return re.search(r"[\ud800-\udfff]", value) is None
    if type(value) is int:
        return -(2**63) <= value < 2**63
    return value is None or isinstance(value, (bool, float, bytes, bytearray)) or hasattr(value, "year")


def _takes(query: str, given: Any) -> bool:
    """Whether SQLite takes the query with so many parameters, those of these names, or (None) no names."""
    bare = re.sub(
        r"""'[^']*'?|"[^"]*"?|`[^`]*`?|\[[^]]*]?|--[^\n]*|/\*.*?(?:\*/|\Z)""", " ", query, flags=re.S
    )
    names, count = set(), 0
    for mark in re.findall(r"\?[0-9]{0,9}|(?<!\w)[:@$]\w+", bare):
        if mark[0] == "?" and mark[1:]:
            count = max(count, int(mark[1:]))
        elif mark == "?" or mark not in names:
            count += 1
        names.add(mark)
    if given is None:
        return all(mark[0] == "?" for mark in names)
    if type(given) is int:
        return given == count <= 32766
    return all(mark[0] != "?" and mark[1:] in given for mark in names)


def _fills(query: str, given: Any) -> bool:
    """Whether so many parameters, or those of these names, fit the marks that some driver would see."""
    if type(given) is not int:
        named = re.findall(r"%\((\w+)\)s", query) or re.findall(r"(?<![:\w]):([^\W\d]\w*)", query)
        return all(each in given for each in named)
    bare = re.sub(r"'[^']*'", " ", query)
    marks = query.replace("%%", "").count("%s") if given else bare.count("%s")
    return given == (marks or bare.count("?") or len(set(re.findall(r"(?<![:\w])[:$]\w+", bare))))


def _suits(query: str, value: Any) -> bool:
    """Whether SQLite takes the value as a parameter of this query, which may make a pattern of it."""
    long = isinstance(value, (str, bytes, bytearray)) and len(value) > 12_000
    return _is_bindable(value) and not (long and re.search(r"(?i)\b(like|glob)\b", query))


def _is_query(query: str) -> bool:
    return _is_text(query) and len(query) <= 250_000 and _suits(query, query)
