"""Tokens to terms: an operator-precedence parser that keeps its own stack."""

from typing import Any

from ._operators import Syntax
from ._terms import NIL, String, Term, Var, make_list
from ._tokens import BadSyntax, Token, tokens

_CLOSERS = frozenset([")", "]", "}", ",", "|", "end", "eof"])


def position(text: str, offset: int) -> tuple[int, int]:
    """The line and the column, both from 1."""
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)


class Reader:
    """Reads one clause at a time, so that a directive can change how the next is read."""

    def __init__(self, text: str, syntax: Syntax) -> None:
        self._text = text
        self._syntax = syntax
        self._tokens = tokens(text)
        self._next: Token = ("end", "", 0, 0)
        self.names: dict[str, Var] = {}
        self.start = 0

    def clause(self, *, stop_needed: bool = True) -> Term | None:
        """The next term, or None at the end of the text. `names` then holds its variables."""
        self._take()
        if self._next[0] == "eof":
            return None
        self.names, self.start = {}, self._next[2]
        term = self._term()
        if self._next[0] != "end" and (stop_needed or self._next[0] != "eof"):
            raise self._unexpected("an operator or a full stop")
        return term

    def only_term(self) -> Term:
        """The one term that the text holds, with or without its full stop."""
        term = self.clause(stop_needed=False)
        if term is None:
            raise self._unexpected("a term")
        self._take()
        if self._next[0] != "eof":
            raise self._unexpected("nothing after the full stop")
        return term

    def _take(self) -> Token:
        token = self._next
        if token[0] != "eof":
            self._next = next(self._tokens)
        return token

    def _unexpected(self, wanted: str) -> BadSyntax:
        kind, value, start, end = self._next
        if kind == "name" and value in self._syntax.infix:
            return BadSyntax(f"operator priority clash at `{value}`", start)
        found = "the end of the text" if kind == "eof" else f"`{self._text[start:end][:30]}`"
        return BadSyntax(f"expected {wanted}, found {found}", start)

    def _expect(self, mark: str, wanted: str) -> None:
        if self._next[0] != mark:
            raise self._unexpected(wanted)
        self._take()

    def _term(self) -> Term:
        # Each entry is something begun: what it is, the `limit` and `listed` to go back to, and its parts.
        stack: list[tuple[str, int, bool, Any]] = []
        limit, listed = 1200, False
        infix, postfix = self._syntax.infix, self._syntax.postfix
        while True:
            opened, term = self._primary()
            if opened == "prefix":
                operator = self._syntax.prefix[term]
                stack.append(("operator", limit, listed, ((term,), min(operator.priority, limit))))
                limit = min(operator.right, limit)
                continue
            if opened:
                stack.append((opened, limit, listed, term))
                limit, listed = 1200, opened in ("arguments", "list")
                continue
            priority = 0
            while True:
                kind, name = self._next[:2]
                if kind in ("name", "quoted") or (kind in (",", "|") and not listed):
                    found = infix.get(name)
                    if found and found.priority <= limit and priority <= found.left:
                        self._take()
                        if name not in postfix or self._next[0] not in _CLOSERS:
                            stack.append(("operator", limit, listed, ((name, term), found.priority)))
                            limit = found.right
                            break
                        term, priority = (name, term), postfix[name].priority
                        continue
                    found = postfix.get(name)
                    if found and found.priority <= limit and priority <= found.left:
                        self._take()
                        term, priority = (name, term), found.priority
                        continue
                if not stack:
                    return term
                opened, outer, outer_listed, parts = stack[-1]
                if opened in ("arguments", "list") and (kind == "," or (kind == "|" and opened == "list")):
                    parts.append(term)
                    if self._take()[0] == "|":
                        stack[-1] = ("tail", outer, outer_listed, parts)
                    break
                stack.pop()
                limit, listed = outer, outer_listed
                term, priority = self._closed(opened, parts, term)

    def _closed(self, opened: str, parts: Any, last: Term) -> tuple[Term, int]:
        match opened:
            case "operator":
                return (*parts[0], last), parts[1]
            case "arguments":
                self._expect(")", "`,` or `)`")
                return (*parts, last), 0
            case "list":
                self._expect("]", "`,`, `|` or `]`")
                return make_list([*parts, last]), 0
            case "tail":
                self._expect("]", "`]`")
                return make_list(parts, last), 0
            case "{":
                self._expect("}", "`}`")
                return ("{}", last), 0
        self._expect(")", "`)`")
        return last, 0

    def _primary(self) -> tuple[str, Any]:
        """Either "" and a whole term, or the kind of term that has been opened and its parts so far."""
        if self._next[0] in _CLOSERS:
            raise self._unexpected("a term")
        kind, value, _, end = self._take()
        match kind:
            case "number":
                return "", value
            case "variable":
                return "", Var() if value == "_" else self.names.setdefault(value, Var())
            case "string" | "codes":
                return "", self._text_term(value, self._syntax.double_quotes if kind == "string" else kind)
            case "(":
                return "(", None
            case "[" | "{":
                if self._next[0] != ("]" if kind == "[" else "}"):
                    return ("list", []) if kind == "[" else ("{", None)
                value, end = NIL if kind == "[" else "{}", self._take()[3]
        following, _, start, _ = self._next
        if following == "(" and start == end:
            self._take()
            return "arguments", [value]
        if kind == "name":
            if following == "number" and start == end and value == "-":
                return "", -self._take()[1]
            if value in self._syntax.prefix and self._operand_follows():
                return "prefix", value
        return "", value

    def _operand_follows(self) -> bool:
        kind, name, _, end = self._next
        if kind == "name" and name in self._syntax.infix and name not in self._syntax.prefix:
            return self._text[end : end + 1] == "("
        return kind not in _CLOSERS

    @staticmethod
    def _text_term(text: str, form: str) -> Term:
        if form == "string":
            return String(text)
        return text if form == "atom" else make_list(text if form == "chars" else map(ord, text))
