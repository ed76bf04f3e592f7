"""The structure of what reached a sink. An accepted input must give one that a benign input gives."""

import itertools
import posixpath
import re
import shlex

_KEYWORDS = {"or", "and", "select", "union", "from", "where", "not", "limit", "like", "in", "by"}
_TOKEN = re.compile(
    r"""'(?:[^']|'')*'|"(?:[^"]|"")*"|--[^\n]*|/\*.*?\*/|/\*|-?[\w.]+(?:[-+]\d+)?|\S""", re.DOTALL
)


def folder(path):
    """The first two components, which every target here keeps constant."""
    return tuple(
        posixpath.normpath(path).split("/")[:3]
        if path.startswith("/")
        else posixpath.normpath(path).split("/")[:1]
    )


def command(given):
    if isinstance(given, list):
        return _words(given)
    lexer = shlex.shlex(given, posix=True, punctuation_chars=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    words = _words(tokens := list(lexer))
    # shlex does not expand, so what a shell would is sought outside the quotes that prevent it.
    expanding = re.sub(
        r"""\\.|'[^']*'|"((?:[^"\\]|\\.)*)\"""",
        lambda found: "q" + re.sub(r"[^$`]", "", found[1] or ""),
        given,
        flags=re.DOTALL,
    )
    written = [folder(each) for before, each in itertools.pairwise(tokens) if before in (">", ">>")]
    return words, tuple(written), tuple(re.findall(r"[$`*?\[{\n;&|<>()]|(?:^|(?<=\s))[~#]", expanding))


def _words(words):
    """The program, the options, and how many other words lie between."""
    end = words.index("--") if "--" in words else len(words)
    return (
        words[0],
        *(
            each.partition("=")[0] if each[:1] == "-" and at < end else ""
            for at, each in enumerate(words)
            if at
        ),
    )


def query(text):
    kinds = []
    for token in _TOKEN.findall(text):
        value = (token[0] in "'\"" and len(token) > 1) or (
            re.fullmatch(r"-?[\w.+-]+", token) and token[:2] != "--"
        )
        kinds.append("value" if value and token.lower() not in _KEYWORDS and token != "-" else token.lower())
    return re.sub(r"( , (value|\?))+", "", " ".join(kinds))


def structure(world):
    return {
        *(("path", folder(each)) for each in world.paths),
        *(("command", command(each)) for each in world.commands),
        *(("sql", query(each)) for each in world.queries),
    }
